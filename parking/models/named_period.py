from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from parking.models.region import Region
from parking.rules.named_periods import KnownDates


class NamedPeriod(models.Model):
    """A period that a region's rules name, such as school days. `curb.calendars` applies its dates."""

    region = models.ForeignKey(
        Region, models.CASCADE, verbose_name=_("region"), related_name="periods", db_index=False
    )
    name = models.CharField(_("name"), max_length=200)
    known_from = models.DateField(
        _("complete from"),
        null=True,
        blank=True,
        help_text=_("From this day on, the dates below are the only ones. Empty: from the first of them."),
    )
    known_until = models.DateField(
        _("complete until"),
        null=True,
        blank=True,
        help_text=_("Empty: until the last of them. After that, drivers get the stricter rules again."),
    )

    class Meta:
        verbose_name, verbose_name_plural = _("period"), _("periods")
        ordering = ["region", "name"]
        constraints = [
            models.UniqueConstraint(
                fields=["region", "name"],
                name="one_period_a_name",
                violation_error_message=_("This region has this period already. Add the dates to that one."),
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.known_from and self.known_until and self.known_until < self.known_from:
            raise ValidationError(
                {"known_until": _("This is before the day from which the dates are complete.")}
            )

    @property
    def known(self) -> KnownDates | None:
        """None until staff have given a date."""
        ranges = sorted((each.first_day, each.last_day or each.first_day) for each in self.dates.all())
        days: list[date] = [
            day for ends in (*ranges, (self.known_from, self.known_until)) for day in ends if day
        ]
        if not days:
            return None
        first, last = self.known_from or min(days), self.known_until or max(days)
        return KnownDates(self.name, str(first), str(last), tuple((str(a), str(b)) for a, b in ranges))


class PeriodDates(models.Model):
    period = models.ForeignKey(NamedPeriod, models.CASCADE, related_name="dates")
    first_day = models.DateField(_("first day"))
    last_day = models.DateField(
        _("last day"), null=True, blank=True, help_text=_("It counts too. Empty: only the first day.")
    )

    class Meta:
        verbose_name, verbose_name_plural = _("dates"), _("dates")
        ordering = ["first_day"]

    def __str__(self) -> str:
        return (
            _("%(first_day)s to %(last_day)s") % {"first_day": self.first_day, "last_day": self.last_day}
            if self.last_day
            else str(self.first_day)
        )

    def clean(self) -> None:
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise ValidationError({"last_day": _("This is before the first day.")})
