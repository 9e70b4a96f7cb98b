"""The lower bound: column generation, cuts, and closing the gap. See docs/bound.md."""
