"""Graphs: the stratified grid, streets, shortest paths, pruning and layers."""
