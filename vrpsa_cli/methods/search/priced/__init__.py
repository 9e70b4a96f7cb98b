"""The engine for many stops, in which controller time has a price. `epochs.py` is the way in."""
