from typing import Any, Self

from django.db import models
from django.db.models import Q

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
        CITY = "city", "The city's data"
        STAFF = "staff", "Staff"

    class Kind(models.TextChoices):
        GENERAL = "general", "For everybody"
        DISABLED = "disabled", "Disabled bay"
        CHARGING = "charging", "Charging bay"
        LOADING = "loading", "Loading bay"

    # The database checks only the face, as checking the region and rules too would slow a city's import.
    region = models.ForeignKey(
        Region, models.CASCADE, related_name="spaces", db_index=False, db_constraint=False
    )
    face = models.ForeignKey("BlockFace", models.RESTRICT, related_name="spaces", verbose_name="street")
    offset_m = models.FloatField(help_text="Along the street, in the direction in which it is drawn.")
    lat = models.FloatField("latitude")
    lon = models.FloatField("longitude")
    orientation = models.CharField(max_length=13, choices=[(o, o) for o in ORIENTATIONS], default=PARALLEL)
    rule_set = models.ForeignKey(
        "RuleSet",
        models.PROTECT,
        related_name="+",
        db_index=False,
        db_constraint=False,
        verbose_name="rules in force",
    )
    profile = models.ForeignKey(
        "RuleProfile",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="spaces",
        db_index=False,
        verbose_name="own rules",
        help_text="In place of the imported rules. Imports keep this.",
    )
    kind = models.CharField(
        max_length=10, choices=Kind, blank=True, help_text="Empty: whatever its rules say. Imports keep this."
    )
    source = models.CharField(max_length=10, choices=Source, default=Source.STAFF)
    dataset = models.ForeignKey(
        "SpaceSource", models.RESTRICT, null=True, related_name="spaces", db_index=False, editable=False
    )
    external_id = models.CharField("the city's id", max_length=110, blank=True, default="")
    estimated = models.BooleanField(default=False, help_text="Inferred on a street with no parking tags.")

    closed = models.BooleanField(default=False, help_text="A closed space is not offered. Imports keep this.")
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
    retired_at = models.DateTimeField(null=True, blank=True)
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
        return f"Space {self.pk}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(*args, **kwargs)
        Region.objects.filter(pk=self.region_id).renew_inventory()

    @property
    def retired(self) -> bool:
        return self.retired_at is not None

    @property
    def point(self) -> Point:
        return Point(self.lat, self.lon)
