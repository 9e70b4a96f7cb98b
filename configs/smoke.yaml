# A sweep of a few seconds, to see that everything works.
name: smoke
instances: [P-n16-k8, P-n20-k2]
defaults:
  time_limit: 1
grid:
  method: [two-phase, search]
  budget_factor: [1/3, 2/3]
  horizon_factor: [1.1, 1.3]
