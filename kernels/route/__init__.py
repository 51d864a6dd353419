"""Ships sailed along tracks."""
