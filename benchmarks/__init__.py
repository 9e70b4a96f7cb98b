"""Measurements of quality, speed and memory. Run `make bench`; see docs/benchmark.md."""
