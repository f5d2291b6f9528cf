from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class BulkChange(models.Model):
    """One change to many spaces, with what it takes to undo it."""

    # Empty where the spaces lie in several.
    region = models.ForeignKey("Region", models.CASCADE, null=True, related_name="+")
    title = models.CharField(_("change"), max_length=200)
    aspect = models.CharField(max_length=10, help_text="A name in `curb.aspects`.")
    values = models.JSONField(help_text="For each space: its id, its old value and its new one.")
    count = models.PositiveIntegerField(_("spaces"))
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, verbose_name=_("made by"), null=True, related_name="+"
    )
    made_at = models.DateTimeField(_("made at"), default=timezone.now)
    undone_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    undone_at = models.DateTimeField(null=True)
    left_alone = models.JSONField(default=list, help_text="Ids of the spaces that the undoing did not touch.")

    class Meta:
        verbose_name, verbose_name_plural = _("bulk change"), _("bulk changes")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.title
