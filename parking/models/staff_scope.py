from django.conf import settings
from django.db import models

from parking.models.region import Region


class StaffScope(models.Model):
    """Limits a member of staff to some regions. With none left they see none; with no such row, all."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="scope")
    regions = models.ManyToManyField(Region, related_name="+", blank=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return ", ".join(map(str, self.regions.all()))
