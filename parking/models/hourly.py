"""The statistics' own tables. They name no driver, and outlive the trips that they count."""

from django.db import models
from django.db.models import Q


class HourlyTotals(models.Model):
    """Sums for one hour of the region's clock, in a zone or, with no zone, in the whole region."""

    region = models.ForeignKey("Region", models.CASCADE, related_name="hours", db_index=False)
    zone = models.ForeignKey("Zone", models.CASCADE, null=True, related_name="hours", db_index=False)
    hour = models.DateTimeField()
    capacity = models.FloatField(default=0)

    requests = models.FloatField(default=0)
    parked = models.FloatField(default=0)
    cancelled = models.FloatField(default=0)
    expired = models.FloatField(default=0)
    unmet = models.FloatField(default=0)
    first_try = models.FloatField(default=0)
    search_s = models.FloatField(default=0)
    walks = models.FloatField(default=0)
    walk_m = models.FloatField(default=0)
    arrivals = models.FloatField(default=0)
    stays = models.FloatField(default=0)
    stay_s = models.FloatField(default=0)
    occupied_s = models.FloatField(default=0)
    looks = models.FloatField(default=0)
    looks_taken = models.FloatField(default=0)

    class Meta:
        verbose_name_plural = "statistics"
        default_permissions = ["view"]
        constraints = [
            models.UniqueConstraint(
                fields=["region", "hour"], condition=Q(zone=None), name="one_hour_a_region"
            ),
            models.UniqueConstraint(fields=["zone", "hour"], name="one_hour_a_zone"),
        ]

    def __str__(self) -> str:
        return f"{self.hour:%Y-%m-%d %H:%M}"


SUMS = [field.name for field in HourlyTotals._meta.fields if isinstance(field, models.FloatField)]


class UnmetDemand(models.Model):
    """Searches in one hour that found nothing, by the square of about 200 m that holds their destination."""

    region = models.ForeignKey("Region", models.CASCADE, related_name="unmet_demand", db_index=False)
    hour = models.DateTimeField()
    lat = models.FloatField()
    lon = models.FloatField()
    count = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["region", "hour", "lat", "lon"], name="one_count_a_square")
        ]

    def __str__(self) -> str:
        return f"{self.count} unmet"


class RollupMark(models.Model):
    """How far a region's totals count observations and passings, and the last hour that has its rows."""

    region = models.OneToOneField("Region", models.CASCADE, primary_key=True, related_name="+")
    observation = models.BigIntegerField(default=0)
    passing = models.BigIntegerField(default=0)
    hour = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Counted up to observation {self.observation}"
