"""The paper's reference solutions: with only HDVs (f2) and with only AVs (f1)."""
