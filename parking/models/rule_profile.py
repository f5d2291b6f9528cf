from collections.abc import Iterable
from dataclasses import replace

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from parking.rules.legality import LONGEST_STAY_MINUTES
from parking.rules.rule import CHARGING, DISABLED, LOADING, Rule, permit

DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")


class WeeklyLine(models.Model):
    """Holds at the same hours every week."""

    days = models.JSONField(_("days"), default=list)
    starts = models.TimeField(_("from"), null=True, blank=True, help_text=_("Both empty: all day."))
    ends = models.TimeField(
        _("until"), null=True, blank=True, help_text=_("Earlier than the start: the next morning.")
    )

    class Meta:
        abstract = True

    def clean(self) -> None:
        if (self.starts is None) != (self.ends is None) or (
            self.starts is not None and self.starts == self.ends
        ):
            raise ValidationError(_("Give two different times, or leave both empty for all day."))

    @property
    def when(self) -> str:
        days = "" if len(self.days) == len(DAYS) else ",".join(day for day in DAYS if day in self.days)
        if self.starts is None or self.ends is None:
            return days
        return f"{days} {self.starts:%H:%M}-{f'{self.ends:%H:%M}'.replace('00:00', '24:00')}".strip()


class RuleProfile(models.Model):
    """Rules that staff wrote, for zones and for single spaces."""

    name = models.CharField(
        _("name"), max_length=100, unique=True, help_text=_("Such as “Town centre, two hours”.")
    )

    class Meta:
        verbose_name, verbose_name_plural = _("set of rules"), _("rules")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def rules(self) -> tuple[Rule, ...]:
        return rules_of(sorted(self.lines.all(), key=lambda line: line.pk), f"staff {self.pk}")


class RuleLine(WeeklyLine):
    """One sign. Where lines overlap, a driver must obey them all."""

    class Who(models.TextChoices):
        EVERYBODY = "everybody", _("Everybody")
        NOBODY = "nobody", _("Nobody")
        PERMIT = "permit", _("Only permit holders")
        DISABLED_ONLY = DISABLED, _("Only disabled drivers")
        CHARGING_ONLY = CHARGING, _("Only charging cars")
        LOADING_ONLY = LOADING, _("Only loading")

    profile = models.ForeignKey(RuleProfile, models.CASCADE, related_name="lines")
    who = models.CharField(_("who may park"), max_length=10, choices=Who, default=Who.EVERYBODY)
    max_stay_minutes = models.PositiveIntegerField(
        _("longest stay (minutes)"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(LONGEST_STAY_MINUTES)],
    )
    paid = models.BooleanField(_("paid"), default=False)
    permit_zone = models.CharField(
        _("permit"),
        max_length=40,
        blank=True,
        help_text=_("Such as “A”. Its holders are exempt from this line."),
    )

    class Meta:
        verbose_name, verbose_name_plural = _("line"), _("lines")

    def __str__(self) -> str:
        return f"{self.when or _('Always')}: {self.get_who_display().lower()}"

    def clean(self) -> None:
        super().clean()
        if self.who == self.Who.PERMIT and not self.permit_zone.strip():
            raise ValidationError({"permit_zone": _("Name the permit.")})
        if self.who == self.Who.NOBODY and (self.paid or self.max_stay_minutes):
            raise ValidationError(_("Where nobody may park, there is no fee and no longest stay."))

    def as_rules(self, layer: str) -> list[Rule]:
        holders = (permit(self.permit_zone),) if self.permit_zone.strip() else ()
        terms = Rule(layer, self.when, paid=self.paid, max_stay_minutes=self.max_stay_minutes)
        exempt = [Rule(layer, self.when, holders)] if holders and self.who != self.Who.PERMIT else []
        if self.who == self.Who.EVERYBODY:
            return [*exempt, terms]
        users = {"nobody": (), "permit": holders}.get(self.who, (self.who,))
        return [
            *exempt,
            *([replace(terms, users=users)] if users else []),
            Rule(layer, self.when, allowed=False),
        ]


def rules_of(lines: Iterable[RuleLine], name: str) -> tuple[Rule, ...]:
    return tuple(rule for number, line in enumerate(lines) for rule in line.as_rules(f"{name}.{number}"))
