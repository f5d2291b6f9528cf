import math
import uuid
from dataclasses import fields
from typing import Any, Self
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from allocator.policies import DEFAULT_POLICY, GUIDING, POLICIES
from allocator.policies.chances import FIRST_GUESSES
from allocator.policies.snapshot import Tuning
from parking.lib.geo import Box, Point
from parking.rules import public_holidays
from parking.rules.clock import Clock
from parking.rules.curb_lengths import CurbSettings
from parking.rules.named_periods import KnownDates

CURB_SETTINGS = tuple(setting.name for setting in fields(CurbSettings))
ALLOCATION_SETTINGS = (
    "policy",
    "first_guess",
    "notice_s",
    "initial_radius_m",
    "radius_growth",
    "default_max_walk_m",
)
TIMER_SETTINGS = ("default_stay_minutes", "hold_grace_minutes", "overstay_grace_minutes")
FEED_SETTINGS = ("currency", "hourly_rate")
CLOCK_SETTINGS = ("time_zone", "subdivision")
SETTINGS = ("name", *CLOCK_SETTINGS, *ALLOCATION_SETTINGS, *TIMER_SETTINGS, *CURB_SETTINGS, *FEED_SETTINGS)


def validate_time_zone(name: str) -> None:
    if name not in available_timezones():
        raise ValidationError(
            _("%(name)s is not a time zone. Use an IANA name such as Europe/Berlin.") % {"name": repr(name)}
        )


def validate_finite(value: float) -> None:
    if not math.isfinite(value):
        raise ValidationError(_("Enter a finite number."))


def _setting(label: Promise, default: float | None, low: float, high: float, text: Promise) -> dict[str, Any]:
    return {
        "verbose_name": label,
        "default": default,
        "validators": [validate_finite, MinValueValidator(low), MaxValueValidator(high)],
        "help_text": format_lazy(_("{text} From {low} to {high}."), text=text, low=low, high=high),
    }


def _curb(
    label: Promise, default: float, low: float, high: float, text: Promise
) -> "models.FloatField[float, float]":
    return models.FloatField(**_setting(format_lazy("{} (m)", label), default, low, high, text))


def first_guess_field(empty: Promise) -> "models.CharField[str, str]":
    words = {"quiet": _("quiet"), "busy": _("busy"), "full": _("full")}
    label = _("{word}: {share} taken")
    return models.CharField(
        _("first guess"),
        max_length=5,
        blank=True,
        choices=[
            (name, format_lazy(label, word=words[name], share=f"{1 - free:.0%}"))
            for name, free in FIRST_GUESSES.items()
        ],
        help_text=format_lazy(
            "{} {}", _("How full the curb usually is, until drivers have shown otherwise."), empty
        ),
    )


def _policy_choices() -> list[tuple[str, str]]:
    return [(name, name) for name in POLICIES]


class RegionQuerySet(models.QuerySet["Region"]):
    def touching(self, box: Box) -> Self:
        return self.filter(west__lte=box.east, east__gte=box.west, south__lte=box.north, north__gte=box.south)

    def renew_inventory(self) -> None:
        """Tell every process that its copy of these regions' spaces is out of date."""
        self.update(inventory_version=uuid.uuid4(), changed_at=timezone.now())


class Region(models.Model):
    """One street network under one allocator."""

    slug = models.SlugField(_("slug"), unique=True)
    name = models.CharField(_("name"), max_length=100)
    time_zone = models.CharField(
        _("time zone"), max_length=64, validators=[validate_time_zone], help_text=_("Rules follow it.")
    )
    country = models.CharField(_("country"), max_length=2, blank=True)
    subdivision = models.CharField(
        _("subdivision"),
        max_length=40,
        blank=True,
        help_text=_("The state, province or nation whose public holidays hold here."),
    )
    period_dates = models.JSONField(default=list, editable=False, help_text="A copy of its periods' dates.")
    drives_on_left = models.BooleanField(_("drives on left"), default=False)
    west = models.FloatField()
    south = models.FloatField()
    east = models.FloatField()
    north = models.FloatField()
    network = models.ForeignKey("StreetNetwork", models.PROTECT, related_name="+")
    inventory_version = models.UUIDField(default=uuid.uuid4, editable=False)
    imported_at = models.DateTimeField(_("imported at"))
    read_again = models.BooleanField(
        default=False, editable=False, help_text="The reader of its map may have dropped rules."
    )
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    changed_at = models.DateTimeField(default=timezone.now, editable=False, help_text="Of the inventory.")
    currency = models.CharField(
        _("currency"),
        max_length=3,
        default="XXX",
        validators=[RegexValidator(r"^[A-Z]{3}\Z")],
        help_text=_("ISO 4217, such as EUR. XXX is none."),
    )
    hourly_rate = models.PositiveIntegerField(
        null=True,
        blank=True,
        **_setting(
            _("hourly rate"), None, 1, 1_000_000, _("Of paid spaces, in cents. Empty: not published.")
        ),
    )

    policy = models.CharField(
        _("policy"),
        max_length=20,
        choices=_policy_choices,
        default=DEFAULT_POLICY,
        help_text=(
            _(
                "fpa2 is recommended. The others are the paper's, and suit only streets where "
                "nearly all use the app."
            )
        ),
    )
    first_guess = first_guess_field(_("Empty counts as busy."))
    notice_s = models.FloatField(
        **_setting(
            _("notice (s)"), Tuning.notice_s, 0, 300, _("A space is held at least this long before arrival.")
        )
    )
    initial_radius_m = models.FloatField(
        null=True,
        blank=True,
        **_setting(
            _("initial radius (m)"),
            None,
            20,
            2000,
            _("Of the allocation area. Empty: the mean street length."),
        ),
    )
    radius_growth = models.FloatField(
        **_setting(
            _("radius growth"),
            Tuning.radius_growth,
            0,
            20,
            _("Initial radii added when every space is taken."),
        )
    )
    default_max_walk_m = models.PositiveIntegerField(
        **_setting(_("default walking limit (m)"), 800, 50, 3000, _("For drivers who name none."))
    )
    default_stay_minutes = models.PositiveIntegerField(
        **_setting(
            _("default stay (min)"), 60, 1, 1440, _("For drivers who name none, and FPA-1's first timer.")
        )
    )
    hold_grace_minutes = models.PositiveIntegerField(
        **_setting(
            _("hold grace (min)"), 5, 1, 60, _("A space is held for twice the drive to it, plus this.")
        )
    )
    overstay_grace_minutes = models.PositiveIntegerField(
        **_setting(
            _("overstay grace (min)"), 60, 0, 1440, _("With no leave report, a space is freed this late.")
        )
    )

    parallel_length_m = _curb(
        _("parallel space"), CurbSettings.parallel_length_m, 3, 12, _("Curb for one car.")
    )
    diagonal_length_m = _curb(
        _("diagonal space"), CurbSettings.diagonal_length_m, 2, 8, _("Curb for one car.")
    )
    perpendicular_length_m = _curb(
        _("perpendicular space"), CurbSettings.perpendicular_length_m, 2, 6, _("Curb for one car.")
    )
    junction_clearance_m = _curb(
        _("junctions"), CurbSettings.junction_clearance_m, 0, 50, _("Clear from the corner.")
    )
    crossing_clearance_m = _curb(
        _("crossings"), CurbSettings.crossing_clearance_m, 0, 50, _("Clear on each side.")
    )
    driveway_clearance_m = _curb(
        _("driveways"), CurbSettings.driveway_clearance_m, 0, 50, _("Clear on each side.")
    )
    bus_stop_clearance_m = _curb(
        _("bus stops"), CurbSettings.bus_stop_clearance_m, 0, 50, _("Clear on each side.")
    )
    hydrant_clearance_m = _curb(
        _("hydrants"), CurbSettings.hydrant_clearance_m, 0, 50, _("Clear on each side.")
    )

    objects = RegionQuerySet.as_manager()

    class Meta:
        verbose_name, verbose_name_plural = _("region"), _("regions")
        ordering = ["name", "slug"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.subdivision:
            try:
                self.subdivision = public_holidays.subdivision_code(self.country, self.subdivision)
            except ValueError as error:
                raise ValidationError({"subdivision": str(error)}) from None

    @property
    def box(self) -> Box:
        return Box(self.west, self.south, self.east, self.north)

    @property
    def centre(self) -> Point:
        return Point((self.south + self.north) / 2, (self.west + self.east) / 2)

    @property
    def clock(self) -> Clock:
        dates = tuple(map(KnownDates.from_json, self.period_dates))
        return Clock(self.time_zone, self.country, *self.centre, self.subdivision, dates)

    @property
    def guides(self) -> bool:
        return self.policy in GUIDING

    @property
    def tuning(self) -> Tuning:
        return Tuning(self.notice_s, self.initial_radius_m, self.radius_growth)

    @property
    def curb_settings(self) -> CurbSettings:
        return CurbSettings(**{name: getattr(self, name) for name in CURB_SETTINGS})
