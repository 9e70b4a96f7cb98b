name: rosters
instances: [../instances/market-tue.json]
defaults:
  iterations: 500
grid:
  roster: ["8:00-12:00=1", "0-8h=1"]
