name: day
instances: [../instances/shift.json]
defaults:
  iterations: 500
grid:
  handover: [0, 1]
  waiting: [true]
