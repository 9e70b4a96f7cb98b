name: harbour
network: ../inputs/harbour.osm
stops: ../inputs/orders.csv
columns: {demand: Pallets, ignore: [Weight]}
depot: D
av_enabled: {classes: [primary, tertiary]}
capacity: 3
fleet_av: 2
fleet_hdv: 1
day_start: "8:00"
horizon: 3h
budget: 1
service_time: 3min
handover: 20s
waiting: true
cost_per_km: 2
eta1: 0.3
eta2: 1.1
