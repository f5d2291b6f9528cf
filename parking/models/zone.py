from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _
from shapely import box
from shapely.geometry.base import BaseGeometry

from parking.lib import shapes
from parking.models import tariff_line
from parking.models.region import Region, first_guess_field
from parking.models.space import Space
from parking.rules.rule import Rule


def check_area(area: Any, region: Region | None) -> None:
    try:
        shape = shapes.parse(area)
        if region and not shape.intersects(box(*region.box)):
            raise ValidationError(_("This area lies outside %(region)s.") % {"region": region})
    except ValidationError as error:
        raise ValidationError({"area": error}) from None


class Zone(models.Model):
    """An area for rules, closures, statistics and reports. Its border never keeps a driver from a space."""

    region = models.ForeignKey(Region, models.CASCADE, verbose_name=_("region"), related_name="zones")
    name = models.CharField(_("name"), max_length=100)
    area = models.JSONField(
        _("area"), help_text=_("A space in several zones belongs to each, and must obey the rules of all.")
    )
    profile = models.ForeignKey(
        "RuleProfile",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="zones",
        verbose_name=_("rules"),
        help_text=_("These apply on top of each space's own rules."),
    )
    first_guess = first_guess_field(_("Empty: the region's. Where zones overlap, the fuller counts."))
    spaces = models.ManyToManyField(Space, related_name="zones", editable=False)

    class Meta:
        verbose_name, verbose_name_plural = _("zone"), _("zones")
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["region", "name"], name="one_zone_a_name")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.area is not None:
            check_area(self.area, self.region if self.region_id else None)

    @property
    def rules(self) -> tuple[Rule, ...]:
        """What it adds to the rules of each space in it."""
        prices = tariff_line.rules_of(self.tariff_lines.all(), f"prices {self.pk}")
        return (self.profile.rules if self.profile else ()) + prices

    @property
    def shape(self) -> BaseGeometry:
        return shapes.parse(self.area)
