"""Routes whose walks are fixed, moved in time."""
