from django.conf import settings
from django.contrib.auth.models import Group
from django.db import models
from django.utils.translation import gettext_lazy as _

from parking.models.region import Region


class ApiKey(models.Model):
    name = models.CharField(_("name"), max_length=100, help_text=_("Who or what uses it."))
    role = models.ForeignKey(Group, models.PROTECT, verbose_name=_("role"), related_name="+")
    # Apart from the regions, so that a key whose regions are all deleted has none, and not every one.
    limited = models.BooleanField(default=False, editable=False)
    regions = models.ManyToManyField(Region, related_name="+", blank=True)
    key_hash = models.CharField(max_length=64, unique=True, editable=False)
    revoked = models.BooleanField(
        _("revoked"), default=False, help_text=_("A revoked key never works again.")
    )
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name=_("created by"),
        related_name="+",
        editable=False,
    )
    created_at = models.DateTimeField(_("created at"), auto_now_add=True)

    class Meta:
        verbose_name, verbose_name_plural = _("API key"), _("API keys")

    def __str__(self) -> str:
        return self.name

    def allows(self, permission: str) -> bool:
        app, _, codename = permission.partition(".")
        return self.role.permissions.filter(content_type__app_label=app, codename=codename).exists()
