"""Pyomo formulations. They build and decode, and never name a solver."""
