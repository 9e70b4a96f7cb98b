# How many controllers are needed? Each of these instances has ten AVs.
name: controllers
instances: [P-n50-k10, P-n60-k10, P-n70-k10]
defaults:
  time_limit: 30
grid:
  method: [two-phase, search]
  budget: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
