from django.db import models


class CdsPolicy(models.Model):
    """A policy as it was first published. CDS wants its id to mean the same for ever."""

    id = models.UUIDField(primary_key=True)
    content = models.JSONField()

    def __str__(self) -> str:
        return str(self.pk)


class CdsZone(models.Model):
    """When a curb zone was first published and last changed, in CDS's milliseconds."""

    id = models.UUIDField(primary_key=True)
    region = models.ForeignKey("Region", models.CASCADE, related_name="+")
    digest = models.BigIntegerField()
    published_ms = models.BigIntegerField()
    updated_ms = models.BigIntegerField()

    def __str__(self) -> str:
        return str(self.pk)
