from django.db import models


class CdsPolicy(models.Model):
    """A policy as it was first published. CDS wants its id to mean the same for ever."""

    id = models.UUIDField(primary_key=True)
    content = models.JSONField()

    def __str__(self) -> str:
        return str(self.pk)
