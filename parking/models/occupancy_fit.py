from django.db import models


class OccupancyFit(models.Model):
    """What the model made of a region's counts, payments and stays. One row, so it is saved whole."""

    region = models.OneToOneField("Region", models.CASCADE, primary_key=True, related_name="+")
    wanted = models.TextField(blank=True, help_text="The imports that the last refit set out from.")
    next_try_at = models.DateTimeField(null=True, help_text="Only an import starts a refit before then.")
    fitted = models.TextField(blank=True, help_text="What the stored fit was made from.")
    version = models.UUIDField(null=True, help_text="Empty while there is no evidence.")
    model = models.BinaryField(default=b"")
    history = models.BinaryField(default=b"", help_text="Each face's mean on each day with evidence.")

    def __str__(self) -> str:
        return f"Fit {self.version}"
