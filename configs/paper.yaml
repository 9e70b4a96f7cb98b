# The paper's pipeline as its table was printed: no re-scheduling, and its own MILP to re-route.
name: paper
instances: ["P-*"]
defaults: { method: two-phase, rescheduler: none, rerouter: milp, time_limit: 300 }
grid:
  order: [priority, random]
