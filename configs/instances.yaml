# The paper's 23 instances. Every setting below is the default.
instances: ["P-*"] # CVRPLIB names, patterns, or .vrp paths relative to this file
name: "{base}" # or such as "{base}-g{divisions}"
divisions: 5 # or [x, y]
spacing: auto # or rounded, or exact
eta1: 0.5
eta2: 1.2
# speed: 1.25 for files with windows or service times, else 1
fixed_cost_av: 1
fixed_cost_hdv: 1
horizon_factor: 1.2
budget_factor: 1/3
min_budget: 1
seed: 6
