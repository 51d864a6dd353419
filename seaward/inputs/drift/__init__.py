"""What the drift study reads: farms, wind roses, lanes and AIS."""
