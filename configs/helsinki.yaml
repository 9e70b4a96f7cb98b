# Central Helsinki on a morning with generated stops. `make helsinki` writes the two input files.
name: helsinki
network: ../instances/helsinki/Helsinki.osm.pbf
stops: ../instances/helsinki/stops.csv
note: The stops, their demands and their times are generated; they are not real addresses.
depot: depot
av_enabled:
  classes: [primary, primary_link, secondary, secondary_link, tertiary, tertiary_link]
capacity: 40
fleet_av: 10
fleet_hdv: 10
day_start: "8:00"
horizon: 90min
handover: 30s
budget: 2
cost_per_km: 10
eta1: 0.3
eta2: 1.1
