"""Pyomo formulations and their graphs. They build and decode, and never name a solver."""
