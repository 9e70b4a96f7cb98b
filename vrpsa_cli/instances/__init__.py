"""Finding, building and varying instances, and their references."""
