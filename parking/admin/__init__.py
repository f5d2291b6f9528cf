"""Forms and lists over the models."""

from parking.admin import history, region, space

__all__ = ["history", "region", "space"]
