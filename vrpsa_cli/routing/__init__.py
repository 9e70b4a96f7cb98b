"""Shortest paths, leg options and the timing of one route."""
