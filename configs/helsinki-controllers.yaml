# How many controllers does the Helsinki example need? Run `make helsinki` first.
name: helsinki-controllers
instances: ../instances/helsinki.json
defaults:
  time_limit: 10
grid:
  budget: [0, 1, 2, 3]
  margin: [0, 3min]
