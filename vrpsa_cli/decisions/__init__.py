"""Answers that take many solves: how to staff the control room."""
