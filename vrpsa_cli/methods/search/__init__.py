"""The joint search. See docs/search.md."""
