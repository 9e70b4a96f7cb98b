"""Reads lists of stops as people keep them: in CSV files and workbooks."""
