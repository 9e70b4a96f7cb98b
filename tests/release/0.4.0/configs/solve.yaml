roster: 8:00-11:00=2,1:00 PM-4:00 PM=1
reload_time: 5min
time_cost_hdv: 30/h
capacity_av: 3
fixed_cost_av: 4
unserved_cost: 35
strategy: priced
iterations: 1000
seed: 2
