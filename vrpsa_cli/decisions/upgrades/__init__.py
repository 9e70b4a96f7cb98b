"""Which roads to make AV-enabled first."""
