# Section 7.3 of the paper, beside the search, and the search with a proven bound.
name: baseline
instances: ["P-*"]
grid:
  - { method: two-phase, order: [priority, random], time_limit: 30 }
  - { method: search, time_limit: 10 }
  - { method: search, bound: true, time_limit: 60 }
