from collections.abc import Iterable
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from parking.models.rule_profile import WeeklyLine
from parking.rules import overlap, price_words, time_words
from parking.rules.legality import LONGEST_STAY_MINUTES
from parking.rules.rule import Rule
from parking.rules.tariff import Step, Tariff

_MINUTES = [MinValueValidator(1), MaxValueValidator(LONGEST_STAY_MINUTES)]


class TariffLine(WeeklyLine):
    """A zone's price for some hours of the week, in the region's currency."""

    zone = models.ForeignKey("Zone", models.CASCADE, related_name="tariff_lines")
    amount = models.DecimalField(
        _("price"), max_digits=12, decimal_places=3, validators=[MinValueValidator(0)]
    )
    per_minutes = models.PositiveIntegerField(_("per (minutes)"), default=60, validators=_MINUTES)
    increment_minutes = models.PositiveIntegerField(
        _("sold in lots of (minutes)"),
        default=1,
        validators=_MINUTES,
        help_text=_("A lot that is begun is paid in full."),
    )
    steps = models.JSONField(
        default=list, blank=True, help_text="Later prices, each as the paid minute and the amount as text."
    )
    cap = models.DecimalField(
        _("at most, in a day"),
        max_digits=12,
        decimal_places=3,
        null=True,
        blank=True,
        help_text=_("For 24 hours from the first paid minute. Lines with the same cap share it."),
    )
    charges_free_spaces = models.BooleanField(
        _("also charge where parking is free"),
        default=False,
        help_text=(
            _(
                "Then everybody pays in these hours, also with a permit or in a disabled bay. To "
                "exempt a permit, leave this off and give the zone rules with a paid line."
            )
        ),
    )

    class Meta:
        verbose_name, verbose_name_plural = _("price"), _("prices")
        ordering = ["id"]

    def __str__(self) -> str:
        hours = time_words.times(self.when) or _("Always")
        return f"{hours}: {price_words.rate(self.tariff, self.zone.region.currency)}"

    def clean(self) -> None:
        super().clean()
        if self.cap is not None and self.cap <= 0:
            raise ValidationError({"cap": _("Give more than 0, or leave this empty for no cap.")})
        if self.charges_free_spaces and self.amount == 0 and not any(Decimal(each) for _, each in self.steps):
            raise ValidationError({"charges_free_spaces": _("A price of 0 charges nothing. Untick this.")})

    @property
    def tariff(self) -> Tariff:
        steps = tuple(
            Step(Decimal(amount), self.per_minutes, from_minute, self.increment_minutes)
            for from_minute, amount in [(0, self.amount), *self.steps]
        )
        return Tariff(steps, cap=self.cap)

    def overlaps(self, other: "TariffLine") -> bool:
        return bool(overlap.shared(Rule("", self.when), Rule("", other.when)))


def rules_of(lines: Iterable[TariffLine], name: str) -> tuple[Rule, ...]:
    """They lie in a layer of their own, so they lift no ban, fee or limit."""
    return tuple(Rule(name, line.when, paid=line.charges_free_spaces, tariff=line.tariff) for line in lines)
