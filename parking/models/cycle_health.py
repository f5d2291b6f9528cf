from django.db import models


class CycleHealth(models.Model):
    """A region's latest cycle. Kept apart from the region, whose row an import may have locked."""

    region = models.OneToOneField("Region", models.CASCADE, primary_key=True, related_name="health")
    ran_at = models.DateTimeField()
    duration_s = models.FloatField()
    queue_length = models.PositiveIntegerField()
    # Sums over all its cycles, for the metrics.
    cycles = models.PositiveBigIntegerField(default=0)
    total_s = models.FloatField(default=0)
    spaces_given = models.PositiveBigIntegerField(default=0)

    def __str__(self) -> str:
        return f"Cycle at {self.ran_at:%Y-%m-%d %H:%M:%S}"
