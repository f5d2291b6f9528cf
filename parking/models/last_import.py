from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _


class LastImport(models.Model):
    """What a region's latest import, or removal of a source, replaced. Undo restores it."""

    region = models.OneToOneField("Region", models.CASCADE, related_name="last_import")
    source = models.ForeignKey("SpaceSource", models.CASCADE, null=True, help_text="Empty: the map.")
    file_name = models.CharField(max_length=200, blank=True, help_text="Empty: the source was removed.")
    at = models.DateTimeField(default=timezone.now)
    before = models.BinaryField(help_text="What the source said until then, as a NumPy archive.")

    def __str__(self) -> str:
        return (
            _("the import of %(file_name)s") % {"file_name": self.file_name}
            if self.file_name
            else _("the removal of %(source)s") % {"source": self.source}
        )
