"""Joins a map and lists of stops into instances, as a street config says."""
