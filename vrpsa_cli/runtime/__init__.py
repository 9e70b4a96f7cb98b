"""Clocks, child processes, progress, the cache, and how kernels are compiled."""
