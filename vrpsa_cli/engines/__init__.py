"""One thin, guarded adapter for each outside solver."""
