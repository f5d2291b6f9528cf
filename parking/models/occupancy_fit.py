from django.db import models

from parking.models.leased import Leased


class OccupancyFit(Leased):
    """What the model made of a region's counts, payments and stays. One row, so it is saved whole."""

    region = models.OneToOneField("Region", models.CASCADE, primary_key=True, related_name="+")
    wanted = models.TextField(blank=True, help_text="The evidence that the next refit is for.")
    fitted = models.TextField(blank=True, help_text="The evidence that the last refit was for.")
    version = models.UUIDField(null=True, help_text="Empty while there is no evidence.")
    fitted_at = models.DateTimeField(null=True)
    model = models.BinaryField(default=b"")
    history = models.BinaryField(default=b"", help_text="How each day differed from the usual.")

    def __str__(self) -> str:
        return f"Fitted at {self.fitted_at}"
