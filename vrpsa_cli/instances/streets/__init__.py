"""From a map and a list of stops to a road network."""
