"""Runs a method that a researcher has written, in Python or as a program."""
