"""Replays a plan under random delays. See docs/simulation.md."""
