from django.db import models
from django.utils.translation import gettext as _


class BlockFace(models.Model):
    """One side of one street between two junctions."""

    region = models.ForeignKey("Region", models.CASCADE, related_name="faces", db_index=False)
    key = models.CharField(
        max_length=100, help_text="Names the stretch of street from one import to the next."
    )
    on_left = models.BooleanField(help_text="Of the direction in which the street is drawn.")
    street = models.TextField(blank=True)
    segment = models.IntegerField(
        null=True, help_text="In the region's network; empty once the street is gone."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["region", "key", "on_left"], name="one_face_a_side")]

    def __str__(self) -> str:
        return self.street or _("Unnamed street")
