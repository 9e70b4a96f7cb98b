"""Instances on the paper's stratified grid."""
