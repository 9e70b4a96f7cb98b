# An open benchmark: 100 to 200 customers, with so few controllers that they raise the cost.
# Fleets and horizons are written out, so that the problems do not depend on a heuristic's f2 solution.
name: open
instances:
  - { name: X-n101-k25, budget: 2, fleet_av: 26, fleet_hdv: 26, horizon: 3118 }
  - { name: X-n110-k13, budget: 2, fleet_av: 13, fleet_hdv: 13, horizon: 2396 }
  - { name: X-n125-k30, budget: 1, fleet_av: 30, fleet_hdv: 30, horizon: 3910 }
  - { name: X-n139-k10, budget: 1, fleet_av: 10, fleet_hdv: 10, horizon: 2568 }
  - { name: X-n148-k46, budget: 3, fleet_av: 46, fleet_hdv: 46, horizon: 3039 }
  - { name: X-n157-k13, budget: 1, fleet_av: 13, fleet_hdv: 13, horizon: 2789 }
  - { name: X-n167-k10, budget: 1, fleet_av: 10, fleet_hdv: 10, horizon: 4899 }
  - { name: X-n181-k23, budget: 2, fleet_av: 23, fleet_hdv: 23, horizon: 2564 }
  - { name: X-n195-k51, budget: 4, fleet_av: 52, fleet_hdv: 52, horizon: 2432 }
  - { name: X-n200-k36, budget: 2, fleet_av: 36, fleet_hdv: 36, horizon: 3699 }
  # These have time windows, and a hand-over of about 0.5% of the horizon.
  - { name: C101, budget: 1, fleet_av: 10, fleet_hdv: 10, handover: 6 }
  - { name: C105, budget: 1, fleet_av: 10, fleet_hdv: 10, handover: 6 }
  - { name: R101, budget: 2, fleet_av: 20, fleet_hdv: 20, handover: 1 }
  - { name: R105, budget: 1, fleet_av: 16, fleet_hdv: 16, handover: 1 }
  - { name: RC101, budget: 2, fleet_av: 17, fleet_hdv: 17, handover: 1 }
  - { name: RC105, budget: 2, fleet_av: 16, fleet_hdv: 16, handover: 1 }
  - { name: C1_2_1, budget: 1, fleet_av: 20, fleet_hdv: 20, handover: 7 }
  - { name: R1_2_1, budget: 3, fleet_av: 25, fleet_hdv: 25, handover: 3 }
  - { name: RC1_2_1, budget: 3, fleet_av: 20, fleet_hdv: 20, handover: 3 }
  - { name: R2_2_1, budget: 1, fleet_av: 12, fleet_hdv: 12, handover: 13 }
defaults: { time_limit: 60 }
grid:
  - { method: search, seed: [1, 2, 3] }
  - { method: two-phase }
