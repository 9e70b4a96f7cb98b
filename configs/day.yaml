# What a hand-over time costs, and what waiting saves. The horizons are 160 to 190.
name: day
instances: [P-n40-k5, P-n45-k5, P-n50-k10, P-n60-k10]
defaults:
  budget: 2
  time_limit: 10
grid:
  handover: [0, 2, 4, 8]
  waiting: [false, true]
  seed: [1, 2, 3]
