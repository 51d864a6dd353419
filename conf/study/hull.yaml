# @package _global_
# Blend a family of hulls, and search it for the one that needs least power.
defaults:
  - /family: tanker_499gt # not read once hull.parents is set
  - override /device: rotor_18x3 # for hull.trade

study: hull
