from typing import Any, Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from parking.lib.geo import Box, Point
from parking.models.region import Region
from parking.rules.curb_lengths import ORIENTATIONS, PARALLEL

IN_SERVICE = Q(retired_at=None, replaced=False, closed=False, reachable=True, rule_set__unreadable="")


class SpaceQuerySet(models.QuerySet["Space"]):
    def current(self) -> Self:
        return self.filter(retired_at=None, replaced=False)

    def in_service(self) -> Self:
        return self.filter(IN_SERVICE)

    def within(self, box: Box) -> Self:
        return self.filter(lat__range=(box.south, box.north), lon__range=(box.west, box.east))


class Space(models.Model):
    """Room for one car on a block face."""

    class Source(models.TextChoices):
        OSM = "osm", "OpenStreetMap"
        CITY = "city", _("The city's data")
        STAFF = "staff", _("Staff")

    class Kind(models.TextChoices):
        GENERAL = "general", _("For everybody")
        DISABLED = "disabled", _("Disabled bay")
        CHARGING = "charging", _("Charging bay")
        LOADING = "loading", _("Loading bay")

    # The database checks only the face, as checking the region and rules too would slow a city's import.
    region = models.ForeignKey(
        Region,
        models.CASCADE,
        verbose_name=_("region"),
        related_name="spaces",
        db_index=False,
        db_constraint=False,
    )
    face = models.ForeignKey("BlockFace", models.RESTRICT, related_name="spaces", verbose_name=_("street"))
    offset_m = models.FloatField(help_text="Along the street, in the direction in which it is drawn.")
    lat = models.FloatField(_("latitude"))
    lon = models.FloatField(_("longitude"))
    orientation = models.CharField(max_length=13, choices=[(o, o) for o in ORIENTATIONS], default=PARALLEL)
    rule_set = models.ForeignKey(
        "RuleSet",
        models.PROTECT,
        related_name="+",
        db_index=False,
        db_constraint=False,
        verbose_name=_("rules in force"),
    )
    profile = models.ForeignKey(
        "RuleProfile",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="spaces",
        db_index=False,
        verbose_name=_("own rules"),
        help_text=_("In place of the imported rules. Imports keep this."),
    )
    kind = models.CharField(
        _("kind"),
        max_length=10,
        choices=Kind,
        blank=True,
        help_text=_("Empty: whatever its rules say. Imports keep this."),
    )
    source = models.CharField(_("source"), max_length=10, choices=Source, default=Source.STAFF)
    dataset = models.ForeignKey(
        "SpaceSource",
        models.RESTRICT,
        verbose_name=_("dataset"),
        null=True,
        related_name="spaces",
        db_index=False,
        editable=False,
    )
    external_id = models.CharField(_("the city's id"), max_length=110, blank=True, default="")
    estimated = models.BooleanField(
        _("estimated"), default=False, help_text=_("Inferred on a street with no parking tags.")
    )

    closed = models.BooleanField(
        _("closed"), default=False, help_text=_("A closed space is not offered. Imports keep this.")
    )
    reachable = models.BooleanField(default=True, help_text="A car can both reach and leave it.")
    replaced = models.BooleanField(default=False, help_text="The city's own data speaks for this spot.")
    covered_by = models.ForeignKey(
        "self",
        models.DO_NOTHING,
        null=True,
        related_name="+",
        editable=False,
        db_index=False,
        db_constraint=False,
        help_text="The space that stands for this one, and has its rules too.",
    )
    retired_at = models.DateTimeField(_("retired at"), null=True, blank=True)
    retired_by_staff = models.BooleanField(default=False, editable=False)
    vanished = models.BooleanField(
        default=False, help_text="Retired by an import, so an import may restore it."
    )

    # What the source last said. A position that differs is a staff edit, which imports keep.
    imported_lat = models.FloatField(null=True, editable=False)
    imported_lon = models.FloatField(null=True, editable=False)
    imported_rule_set = models.ForeignKey(
        "RuleSet",
        models.PROTECT,
        related_name="+",
        null=True,
        editable=False,
        db_index=False,
        db_constraint=False,
    )
    layered_rule_set = models.ForeignKey(
        "RuleSet",
        models.PROTECT,
        related_name="+",
        null=True,
        editable=False,
        db_index=False,
        db_constraint=False,
        help_text="Of all sources together, where several speak of this spot.",
    )

    seen_at = models.DateTimeField(null=True, editable=False)
    seen_taken = models.BooleanField(default=False, editable=False)
    reclaim_at = models.DateTimeField(null=True, editable=False, help_text="Set while observed occupied.")

    objects = SpaceQuerySet.as_manager()

    class Meta:
        verbose_name, verbose_name_plural = _("space"), _("spaces")
        indexes = [
            models.Index(fields=["region", "lat"], name="space_by_place"),
            models.Index(fields=["covered_by"], name="space_layers", condition=Q(covered_by__isnull=False)),
            models.Index(fields=["external_id"], name="space_by_city_id", condition=~Q(external_id="")),
            models.Index(
                fields=["region", "reclaim_at"], name="space_timers", condition=Q(reclaim_at__isnull=False)
            ),
            models.Index(
                fields=["region", "seen_at"], name="space_sightings", condition=Q(seen_at__isnull=False)
            ),
        ]

    def __str__(self) -> str:
        return _("Space %(pk)s") % {"pk": self.pk}

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(*args, **kwargs)
        Region.objects.filter(pk=self.region_id).renew_inventory()

    @property
    def retired(self) -> bool:
        return self.retired_at is not None

    @property
    def point(self) -> Point:
        return Point(self.lat, self.lon)
