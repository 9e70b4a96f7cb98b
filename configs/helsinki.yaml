# Central Helsinki with generated stops. `make helsinki` writes the two input files.
name: helsinki
network: ../instances/helsinki/Helsinki.osm.pbf
stops: ../instances/helsinki/stops.csv
note: The stops and their demands are generated; they are not real addresses.
depot: depot
av_enabled:
  classes: [primary, primary_link, secondary, secondary_link, tertiary, tertiary_link]
capacity: 30
fleet_av: 8
fleet_hdv: 8
horizon: 15min
budget: 2
cost_per_km: 10
eta1: 0.3
eta2: 1.1
