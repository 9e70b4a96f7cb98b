name: town
network: ../inputs/town.osm
stops: ../inputs/stops.csv
note: A made-up map.
depot: D
av_enabled: {classes: [primary], ways: [2], area: ../inputs/area.geojson}
speeds: {service: 12}
capacity: 2
fleet_av: 2
fleet_hdv: 1
horizon: 10min
budget: 1
cost_per_km: 10
fixed_cost_av: 2
fixed_cost_hdv: 3
eta1: 0.3
eta2: 1.1
time_factor: [1, 1.2]
max_snap: 50
