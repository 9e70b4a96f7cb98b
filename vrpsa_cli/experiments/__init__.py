"""Instance sets, sweeps and reports."""
