from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from parking.lib import tokens
from parking.models.leased import Leased
from parking.models.zone import Zone


class Subscription(models.Model):
    class Frequency(models.TextChoices):
        DAILY = "daily", _("Daily")
        WEEKLY = "weekly", _("Weekly, on Monday")
        MONTHLY = "monthly", _("Monthly, on the 1st")

    name = models.CharField(
        _("name"), max_length=100, help_text=_("The subject of the e-mail begins with this.")
    )
    region = models.ForeignKey(
        "Region", models.CASCADE, verbose_name=_("region"), related_name="subscriptions"
    )
    zones = models.ManyToManyField(
        Zone, verbose_name=_("zones"), blank=True, help_text=_("None: the whole region.")
    )
    frequency = models.CharField(_("frequency"), max_length=7, choices=Frequency, default=Frequency.WEEKLY)
    hour = models.PositiveSmallIntegerField(
        _("send at"),
        default=7,
        choices=[(hour, f"{hour:02}:00") for hour in range(24)],
        validators=[MaxValueValidator(23)],
        help_text=_("By the region's clock."),
    )
    active = models.BooleanField(_("active"), default=True)
    since = models.DateTimeField(
        default=timezone.now, editable=False, help_text="Nothing due earlier is sent."
    )

    class Meta:
        verbose_name, verbose_name_plural = _("e-mail report"), _("e-mail reports")

    def __str__(self) -> str:
        return self.name


class Recipient(models.Model):
    subscription = models.ForeignKey(Subscription, models.CASCADE, related_name="recipients")
    email = models.EmailField(_("e-mail address"))
    token = models.CharField(max_length=50, unique=True, default=tokens.new, editable=False)
    added_at = models.DateTimeField(default=timezone.now, editable=False)
    unsubscribed_at = models.DateTimeField(_("unsubscribed at"), null=True, editable=False)

    class Meta:
        verbose_name, verbose_name_plural = _("recipient"), _("recipients")
        constraints = [
            models.UniqueConstraint(fields=["subscription", "email"], name="one_recipient_an_address")
        ]

    def __str__(self) -> str:
        return self.email


class Delivery(Leased):
    """One report for one recipient."""

    recipient = models.ForeignKey(
        Recipient, models.CASCADE, verbose_name=_("recipient"), related_name="deliveries"
    )
    frequency = models.CharField(_("frequency"), max_length=7, choices=Subscription.Frequency)
    first_day = models.DateField(_("first day"))
    by_hand = models.BooleanField(_("by hand"), default=False)
    sent_at = models.DateTimeField(_("sent at"), null=True)
    error = models.TextField(_("error"), blank=True)

    class Meta:
        verbose_name, verbose_name_plural = _("report delivery"), _("report deliveries")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["recipient", "frequency", "first_day"],
                condition=Q(by_hand=False),
                name="one_report_a_period",
            )
        ]

    def __str__(self) -> str:
        return _("Report from %(first_day)s for %(recipient)s") % {
            "first_day": self.first_day,
            "recipient": self.recipient,
        }


class StallAlert(Leased):
    """Exists while a region's cycle is stalled."""

    region = models.OneToOneField("Region", models.CASCADE, primary_key=True, related_name="+")

    def __str__(self) -> str:
        return f"Stall in region {self.pk}"
