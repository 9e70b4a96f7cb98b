"""Simulated annealing on routes, which both engines drive. `annealer.py` is the way in."""
