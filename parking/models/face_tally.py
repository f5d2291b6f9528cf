from django.db import models


class FaceTally(models.Model):
    """Looks at one block face in one hour of the week, and how many found a free space."""

    region = models.ForeignKey("Region", models.CASCADE, related_name="tallies", db_index=False)
    face = models.ForeignKey("BlockFace", models.CASCADE, related_name="+")
    hour = models.PositiveSmallIntegerField(help_text="From Monday 00:00, by the region's clock.")
    looks = models.FloatField()
    free = models.FloatField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["region", "hour", "face"], name="one_tally_an_hour")]

    def __str__(self) -> str:
        return f"{self.free:.1f} free in {self.looks:.1f} looks"
