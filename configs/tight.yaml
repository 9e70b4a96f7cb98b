# An open benchmark: the paper's 23 instances, with one controller and the shortest horizon.
name: tight
instances: ["P-*"]
defaults: { budget: 1, horizon_factor: 1.0, time_limit: 60 }
grid:
  - { method: search, seed: [1, 2, 3] }
  - { method: two-phase }
