"""Reads a map, and turns its streets into a road network."""
