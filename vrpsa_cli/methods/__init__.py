"""The solution methods, and the one entry point that runs them."""
