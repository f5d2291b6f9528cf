from django.db import models


class LastBackup(models.Model):
    """One row, once a backup is whole. No backup holds it, so a restored installation must take its own."""

    taken_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Backup of {self.taken_at:%Y-%m-%d %H:%M}"
