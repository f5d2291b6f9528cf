from django.contrib.admin.models import LogEntry
from django.db import models


class LogRegion(models.Model):
    """The region that an entry of the log is about. It outlasts the row that the entry names."""

    entry = models.OneToOneField(LogEntry, models.CASCADE, primary_key=True, related_name="about")
    region = models.ForeignKey("Region", models.CASCADE, related_name="+")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Entry {self.pk}"
