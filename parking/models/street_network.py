import uuid

from django.db import models


class StreetNetwork(models.Model):
    """The drive and walk graphs of one import, as `Network.to_bytes` writes them. Never changed."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    region_slug = models.SlugField()
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"Streets of {self.region_slug}"
