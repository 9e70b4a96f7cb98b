method: two-phase
order: random
budget_factor: 2/3
horizon_factor: 1.5
iterations: 50
seed: 4
time_limit: 1min
