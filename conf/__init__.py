"""Hydra configs and sample inputs. No logic lives here."""
