"""What a city knows of how full its curb was. No plate or card has a place here."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _


class ActivityImport(models.Model):
    """One file. It keeps all its rows, also those that another has, so that either can be undone."""

    class Kind(models.TextChoices):
        COUNTS = "counts", _("Counts")
        PAYMENTS = "payments", _("Payments")
        STAYS = "stays", _("Stays")

    region = models.ForeignKey("Region", models.CASCADE, related_name="activity_imports")
    kind = models.CharField(max_length=10, choices=Kind)
    file_name = models.CharField(max_length=200)
    rows = models.PositiveIntegerField(default=0)
    first_day = models.DateField(null=True)
    last_day = models.DateField(null=True)
    generated = models.BooleanField(default=False)
    digest = models.CharField(max_length=64, blank=True, help_text="Of its rows, in whatever order.")
    sites = models.BinaryField(default=b"", help_text="Where its payments or stays were, as NumPy arrays.")
    imported_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    imported_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.file_name


class Count(models.Model):
    """The cars that stood on a block face, or on a part of it, at one time."""

    region = models.ForeignKey("Region", models.CASCADE, related_name="counts", db_index=False)
    source = models.ForeignKey(ActivityImport, models.CASCADE, null=True, related_name="counts")
    face = models.ForeignKey("BlockFace", models.CASCADE, related_name="+")
    anchor = models.BigIntegerField(help_text="One of its spaces, which it follows to another face.")
    at = models.DateTimeField()
    occupied = models.FloatField()
    spaces = models.FloatField()
    key = models.CharField(max_length=100, help_text="The same for the same count, however it arrives.")
    counted_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", db_index=False
    )

    class Meta:
        default_permissions = ["add"]
        indexes = [models.Index(fields=["region", "at"], name="count_by_time")]
        constraints = [
            models.UniqueConstraint(
                fields=["region", "key"], condition=Q(source=None), name="one_count_a_key"
            )
        ]

    def __str__(self) -> str:
        return f"{self.occupied:g} cars in {self.spaces:g} spaces"


class ActivityRecords(models.Model):
    """One file's payments or stays that touch one day, as NumPy arrays."""

    source = models.ForeignKey(ActivityImport, models.CASCADE, related_name="records", db_index=False)
    day = models.DateField()
    data = models.BinaryField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["source", "day"], name="one_record_a_day")]

    def __str__(self) -> str:
        return f"Records of {self.day}"


class ActivityDay(models.Model):
    """A day's cars by face and hour, as NumPy arrays."""

    region = models.ForeignKey("Region", models.CASCADE, related_name="activity_days", db_index=False)
    kind = models.CharField(max_length=10, choices=ActivityImport.Kind)
    day = models.DateField()
    source = models.ForeignKey(
        ActivityImport,
        models.CASCADE,
        null=True,
        related_name="days",
        help_text="Empty where it sums the records of all files.",
    )
    data = models.BinaryField()

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["region", "kind", "day"], name="activity_by_day")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} of {self.day}"
