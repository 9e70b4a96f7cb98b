# A week in central Helsinki. `make helsinki` writes the map and the lists of stops.
# Only the map is real: the orders are generated, and every figure below is an assumption.
name: helsinki
network: ../instances/helsinki/Helsinki.osm.pbf
stops: ../instances/helsinki/week/*.csv
note: The stops, their demands and their times are generated; they are not real addresses.
depot: depot
av_enabled:
  classes: [primary, primary_link, secondary, secondary_link, tertiary, tertiary_link]
day_start: "8:00"
horizon: 8h
reload_time: 10min
handover: 20s
speed_factor: 0.72 # travel takes about 40% longer than on empty roads
budget: 1

# Vans with a driver; costs are in euros, and the fixed cost is for a day.
fleet_hdv: 8
capacity_hdv: 150
fixed_cost_hdv: 60
cost_per_km: 0.35
cost_per_hour_hdv: 26
min_paid_hdv: 4h
max_duration_hdv: 8h
break: { after: 6h, length: 30min }

# Small AVs, which are slower under remote control.
fleet_av: 8
capacity_av: 40
fixed_cost_av: 45
cost_per_km_av: 0.12
range_av: 100km
av_max_speed: 40
av_controlled_speed: 20
