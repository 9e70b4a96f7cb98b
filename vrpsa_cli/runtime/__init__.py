"""Deadlines, child processes, progress and the cache folder."""
