"""A run's folder, on disk or on object storage."""
