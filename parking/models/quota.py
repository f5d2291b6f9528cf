from django.db import models


class Quota(models.Model):
    """How much of one allowance one driver or address has used in one hour."""

    key = models.CharField(max_length=32)
    hour = models.DateTimeField()
    spent = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["hour", "key"], name="one_quota_an_hour")]

    def __str__(self) -> str:
        return f"{self.spent} spent"
