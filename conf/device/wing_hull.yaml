# The hull above the water shaped as a wing, which suits high-sided ships.
kind: wing_hull
