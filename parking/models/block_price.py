"""Prices that staff applied from the advice, and the settings of that advice."""

import re
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple, Self

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.models.region import Region
from parking.rules import money

_HOURS = re.compile(r"(\d\d?)(?::00)?\s*[-–]\s*(\d\d?)(?::00)?", re.ASCII)
_BANDS, _MOST_BANDS = "8-12, 12-15, 15-18, 18-22", 8
_PERCENT = [MinValueValidator(1), MaxValueValidator(100)]


class Band(NamedTuple):
    """Whole hours of each weekday, or of both days of the weekend."""

    weekend: bool
    from_hour: int
    until_hour: int

    @property
    def days(self) -> range:
        return range(5, 7) if self.weekend else range(5)

    @property
    def cells(self) -> tuple[slice, slice]:
        """Its part of an array of days by hours."""
        return slice(self.days.start, self.days.stop), slice(self.from_hour, self.until_hour)

    @property
    def when(self) -> str:
        return f"{'Sa-Su' if self.weekend else 'Mo-Fr'} {self.from_hour:02}:00-{self.until_hour:02}:00"

    @property
    def words(self) -> str:
        text = _("Weekend %(hours)s") if self.weekend else _("Weekdays %(hours)s")
        return text % {"hours": f"{self.from_hour:02}–{self.until_hour:02}"}


def hours_in(text: str) -> list[tuple[int, int]]:
    hours = []
    for part in filter(None, map(str.strip, re.split("[,;]", text))):
        if not (found := _HOURS.fullmatch(part)) or not int(found[1]) < int(found[2]) <= 24:
            message = _("“%(text)s” is not a band. Write whole hours within one day, such as 9-12.")
            raise ValidationError(message, params={"text": part})
        hours.append((int(found[1]), int(found[2])))
    hours.sort()
    if any(later[0] < earlier[1] for earlier, later in pairwise(hours)):
        raise ValidationError(_("The bands may not overlap."))
    if len(hours) > _MOST_BANDS:
        raise ValidationError(_("Give at most %(most)d bands."), params={"most": _MOST_BANDS})
    return hours


def validate_bands(text: str) -> None:
    hours_in(text)


class PricePolicy(models.Model):
    """How a region's occupancy turns into advice. The default thresholds are SFpark's."""

    region = models.OneToOneField(Region, models.CASCADE, related_name="price_policy")
    raise_from = models.PositiveSmallIntegerField(
        gettext_lazy("up a step from (%)"), default=80, validators=_PERCENT
    )
    keep_from = models.PositiveSmallIntegerField(
        gettext_lazy("unchanged from (%)"), default=60, validators=_PERCENT
    )
    lower_from = models.PositiveSmallIntegerField(
        gettext_lazy("down a step from (%)"), default=30, validators=[MaxValueValidator(100)]
    )
    step = models.DecimalField(gettext_lazy("step, per hour"), max_digits=9, decimal_places=3)
    floor = models.DecimalField(
        gettext_lazy("lowest price, per hour"),
        max_digits=9,
        decimal_places=3,
        default=Decimal(),
        validators=[MinValueValidator(0)],
    )
    weekday_bands = models.CharField(
        gettext_lazy("bands on weekdays"),
        max_length=120,
        blank=True,
        default=_BANDS,
        validators=[validate_bands],
    )
    weekend_bands = models.CharField(
        gettext_lazy("bands at the weekend"),
        max_length=120,
        blank=True,
        default=_BANDS,
        validators=[validate_bands],
    )

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Price advice in {self.region}"

    @classmethod
    def of(cls, region: Region) -> Self:
        stored = cls.objects.filter(region=region).first()
        return stored or cls(region=region, step=money.from_minor(25, region.currency))

    def clean(self) -> None:
        if not self.lower_from < self.keep_from < self.raise_from:
            raise ValidationError(_("Each threshold must be lower than the one before it."))
        if self.step <= 0:
            raise ValidationError({"step": _("The step must be more than 0.")})
        coin = money.from_minor(1, self.region.currency)
        if finer := [name for name in ("step", "floor") if getattr(self, name) % coin]:
            message = _("Give a multiple of %(coin)s.") % {"coin": money.written(coin, self.region.currency)}
            raise ValidationError(dict.fromkeys(finer, message))
        if not re.search(r"\d", self.weekday_bands + self.weekend_bands):
            raise ValidationError(_("Give at least one band."))

    @property
    def bands(self) -> list[Band]:
        texts = {False: self.weekday_bands, True: self.weekend_bands}
        return [Band(weekend, *hours) for weekend, text in texts.items() for hours in hours_in(text)]


class PriceChange(models.Model):
    """The prices that one confirmation applied."""

    region = models.ForeignKey(Region, models.CASCADE, related_name="price_changes")
    key = models.UUIDField(unique=True, help_text="Of the confirmation, which so counts once.")
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)
    undone_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"Price change {self.pk} in {self.region}"


class BlockPrice(models.Model):
    """What a fee on one block face costs in one band."""

    change = models.ForeignKey(PriceChange, models.CASCADE, related_name="prices")
    face = models.ForeignKey("BlockFace", models.CASCADE, related_name="+")
    space_ids = models.JSONField(help_text="Which it follows if an import redraws the face.")
    weekend = models.BooleanField()
    from_hour = models.PositiveSmallIntegerField()
    until_hour = models.PositiveSmallIntegerField()
    old_tariff = models.JSONField()
    tariff = models.JSONField()
    occupancy = models.FloatField(help_text="On which the advice rested.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.face}, {self.band.when}"

    @property
    def band(self) -> Band:
        return Band(self.weekend, self.from_hour, self.until_hour)
