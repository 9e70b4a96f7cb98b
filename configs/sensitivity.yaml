# Section 7.4 of the paper: budget against horizon.
name: sensitivity
instances: ["P-*"]
defaults:
  min_budget: 2
  time_limit: 2
grid:
  method: [two-phase, search]
  budget_factor: [1/3, 1/2, 2/3]
  horizon_factor: [1.0, 1.1, 1.2, 1.3, 1.4, 1.5]
