name: small
instances: [../instances/village.json]
defaults:
  iterations: 200
grid:
  method: [two-phase, search]
  budget: [1, 2]
