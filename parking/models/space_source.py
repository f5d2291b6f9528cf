from django.db import models


class SpaceSource(models.Model):
    """One of a city's own lists of spaces. Importing it again updates its spaces, and no others."""

    region = models.ForeignKey("Region", models.CASCADE, related_name="sources", db_index=False)
    name = models.CharField(max_length=100)
    choices = models.JSONField(
        default=dict, help_text="The columns, values and coordinate system that were chosen."
    )
    forbidden = models.JSONField(
        default=list, help_text="Longitudes and latitudes where it says that no car may stand."
    )
    banned = models.JSONField(default=list, help_text="Those of them that hold against other lists too.")
    dated_bans = models.JSONField(default=list, help_text="Its rules for others' spaces, each with points.")
    file_stem = models.CharField(max_length=100, blank=True, help_text="Its file's name, less the ending.")
    imported_at = models.DateTimeField(null=True, blank=True)
    removed = models.BooleanField(default=False)
    read_again = models.BooleanField(default=False, help_text="Its reader may have dropped rules.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["region", "name"], name="one_source_a_name")]

    def __str__(self) -> str:
        return self.name
