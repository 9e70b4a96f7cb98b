# How many controllers does the Helsinki example need? Run `make helsinki` first.
name: helsinki-controllers
instances: ../instances/helsinki.json
defaults:
  time_limit: 5
grid:
  budget: [0, 1, 2, 3, 4, 5, 6]
