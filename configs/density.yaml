# Section 7.4 of the paper: the density of AV-enabled roads.
name: density
instances: ["P-*"]
grid:
  - { method: two-phase, time_limit: 30, divisions: [3, 4, 5, 6, 7] }
  - { method: search, time_limit: 5, divisions: [3, 4, 5, 6, 7] }
