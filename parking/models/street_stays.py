from django.db import models


class StreetStays(models.Model):
    """The stays that ended with a leave report on one street. FPA-1's timer is their mean."""

    region = models.ForeignKey("Region", models.CASCADE, related_name="+", db_index=False)
    street = models.TextField()
    count = models.PositiveIntegerField(default=0)
    total_s = models.FloatField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["region", "street"], name="one_tally_a_street")]

    def __str__(self) -> str:
        return f"{self.count} stays on {self.street}"
