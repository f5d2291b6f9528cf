from datetime import UTC, datetime

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _
from shapely.geometry.base import BaseGeometry

from parking.lib import shapes
from parking.models.zone import check_area
from parking.rules.clock import DAY_S
from parking.rules.rule import Rule
from parking.rules.spans import DAYS, EVERY_DAY, Span, hours

# Whatever repeats weekly comes round in this time, even if a change of the clocks skips it once.
_ROUND_S = 15 * DAY_S


class Closure(models.Model):
    """No parking in a zone or a drawn area, for works or an event. It may repeat, and stop traffic too."""

    region = models.ForeignKey("Region", models.CASCADE, verbose_name=_("region"), related_name="closures")
    reason = models.CharField(_("reason"), max_length=100, help_text=_("Drivers can see this."))
    starts_at = models.DateTimeField(_("from"))
    ends_at = models.DateTimeField(_("until"))
    days = models.JSONField(_("repeats on"), default=list, blank=True)
    daily_start = models.TimeField(
        _("starting at"), null=True, blank=True, help_text=_("Both empty: all day.")
    )
    daily_end = models.TimeField(
        _("ending at"), null=True, blank=True, help_text=_("Earlier than the start: the next morning.")
    )
    closes_street = models.BooleanField(
        _("close the street too"), default=False, help_text=_("No route leads through it while it is closed.")
    )
    zone = models.ForeignKey(
        "Zone", models.PROTECT, verbose_name=_("zone"), null=True, blank=True, help_text=_("Or draw an area.")
    )
    area = models.JSONField(_("area"), null=True, blank=True)
    lifted = models.BooleanField(
        default=False, editable=False, help_text="Over, and taken out of the spaces' rules."
    )

    class Meta:
        verbose_name, verbose_name_plural = _("closure"), _("closures")
        ordering = ["-starts_at"]

    def __str__(self) -> str:
        return self.reason

    def clean(self) -> None:
        region = self.region if self.region_id else None
        if self.starts_at and self.ends_at and self.ends_at <= self.starts_at:
            raise ValidationError({"ends_at": _("The end must come after the start.")})
        if not isinstance(self.days, list) or any(day not in DAYS for day in self.days):
            raise ValidationError({"days": _("Choose among %(days)s.") % {"days": ", ".join(DAYS)}})
        if (self.daily_start is None) != (self.daily_end is None) or (
            self.daily_start is not None and f"{self.daily_start:%H:%M}" == f"{self.daily_end:%H:%M}"
        ):
            raise ValidationError(
                {"daily_end": _("Give two different times, or leave both empty for all day.")}
            )
        if region and self.starts_at and self.ends_at and not self.next_period(self.starts_at):
            raise ValidationError(
                _("These days and hours never come between the closure's start and its end.")
            )
        if bool(self.zone) == bool(self.area):
            raise ValidationError(_("Choose a zone or draw an area, but not both."))
        if self.zone and self.zone.region != region:
            raise ValidationError({"zone": _("This zone is in another region.")})
        if self.area:
            check_area(self.area, region)

    @property
    def shape(self) -> BaseGeometry:
        return self.zone.shape if self.zone else shapes.parse(self.area)

    @property
    def when(self) -> str:
        """The repeat, in opening_hours syntax. Empty if there is none."""
        days = frozenset(map(DAYS.index, self.days)) or EVERY_DAY
        times = [at for at in (self.daily_start, self.daily_end) if at is not None]
        minutes = hours(*(60 * at.hour + at.minute for at in times)) if times else {}
        return Span(days, **minutes).when  # type: ignore[arg-type]

    @property
    def rules(self) -> tuple[Rule, ...]:
        from_s, until_s = self.starts_at.timestamp(), self.ends_at.timestamp()
        layer = f"closure {self.pk}"
        return (Rule(layer, self.when, allowed=False, from_s=from_s, until_s=until_s, reason=self.reason),)

    def next_period(self, now: datetime) -> tuple[datetime, datetime] | None:
        """The unbroken time of closing that `now` lies in, or else the next. None once all are over."""
        now_s, start_s, end_s = (at.timestamp() for at in (now, self.starts_at, self.ends_at))
        spans = [(start_s, end_s)]
        if self.when:
            around_s = int(max(now_s, start_s))
            spans = self.region.clock.spans(self.when, around_s - _ROUND_S, around_s + _ROUND_S)
        joined: list[tuple[float, float]] = []
        for low_s, high_s in spans:
            first_s = joined.pop()[0] if joined and joined[-1][1] >= low_s else max(low_s, start_s)
            joined.append((first_s, min(high_s, end_s)))
        for low_s, high_s in joined:
            if high_s > max(low_s, now_s):
                return datetime.fromtimestamp(low_s, UTC), datetime.fromtimestamp(high_s, UTC)
        return None
