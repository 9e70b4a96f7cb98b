name: market
network: ../inputs/market.osm
stops: ../inputs/days/*.csv
columns: {needs_person: Age check, note: Address}
depot: {latitude: 0.01, longitude: 0.01}
av_enabled: {classes: [primary, tertiary]}
av_closed: {above_speed: 60}
day_start: "8:00"
horizon: "16:00"
service_time: 5min
reload_time: 10min
handover: 20s
roster: {"8:00-12:00": 1, "13:00-16:00": 1}
unserved_cost: 40
fleet_av: 2
capacity_av: 2
fixed_cost_av: 5
cost_per_km_av: 0.1
av_max_speed: 35
av_controlled_speed: 18
fleet_hdv: 2
capacity_hdv: 5
fixed_cost_hdv: 10
cost_per_km: 0.3
cost_per_hour_hdv: 22
