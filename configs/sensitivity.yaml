# Section 7.4 of the paper: budget against horizon.
name: sensitivity
instances: ["P-*"]
defaults:
  min_budget: 2
grid:
  - method: two-phase
    time_limit: 30
    budget_factor: [1/3, 1/2, 2/3]
    horizon_factor: [1.0, 1.1, 1.2, 1.3, 1.4, 1.5]
  - method: search
    time_limit: 5
    budget_factor: [1/3, 1/2, 2/3]
    horizon_factor: [1.0, 1.1, 1.2, 1.3, 1.4, 1.5]
