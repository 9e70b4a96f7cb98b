# What an AV pays on AV-enabled roads (eta1) and on ordinary ones (eta2).
name: costs
instances: ["P-*"]
defaults:
  time_limit: 5
grid:
  eta1: [0.3, 0.5, 0.7]
  eta2: [1.2, 1.5, 2.0]
