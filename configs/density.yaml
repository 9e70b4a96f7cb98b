# Section 7.4 of the paper: the density of AV-enabled roads.
name: density
instances: ["P-*"]
defaults:
  time_limit: 2
grid:
  method: [two-phase, search]
  divisions: [3, 4, 5, 6, 7]
