from django.core.exceptions import ValidationError
from django.db import models
from shapely.geometry.base import BaseGeometry

from parking.lib import shapes
from parking.models.zone import check_area
from parking.rules.rule import Rule


class Closure(models.Model):
    """No parking in a zone or a drawn area, for works or an event."""

    region = models.ForeignKey("Region", models.CASCADE, related_name="closures")
    reason = models.CharField(max_length=100, help_text="Drivers can see this.")
    starts_at = models.DateTimeField("from")
    ends_at = models.DateTimeField("until")
    zone = models.ForeignKey("Zone", models.PROTECT, null=True, blank=True, help_text="Or draw an area.")
    area = models.JSONField(null=True, blank=True)
    lifted = models.BooleanField(
        default=False, editable=False, help_text="Over, and taken out of the spaces' rules."
    )

    class Meta:
        ordering = ["-starts_at"]

    def __str__(self) -> str:
        return self.reason

    def clean(self) -> None:
        region = self.region if self.region_id else None
        if self.starts_at and self.ends_at and self.ends_at <= self.starts_at:
            raise ValidationError({"ends_at": "The end must come after the start."})
        if bool(self.zone) == bool(self.area):
            raise ValidationError("Choose a zone or draw an area, but not both.")
        if self.zone and self.zone.region != region:
            raise ValidationError({"zone": "This zone is in another region."})
        if self.area:
            check_area(self.area, region)

    @property
    def shape(self) -> BaseGeometry:
        return self.zone.shape if self.zone else shapes.parse(self.area)

    @property
    def rules(self) -> tuple[Rule, ...]:
        from_s, until_s = self.starts_at.timestamp(), self.ends_at.timestamp()
        return (
            Rule(f"closure {self.pk}", allowed=False, from_s=from_s, until_s=until_s, reason=self.reason),
        )
