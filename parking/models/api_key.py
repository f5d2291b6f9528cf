from django.conf import settings
from django.contrib.auth.models import Group
from django.db import models


class ApiKey(models.Model):
    name = models.CharField(max_length=100, help_text="Who or what uses it.")
    role = models.ForeignKey(Group, models.PROTECT, related_name="+")
    key_hash = models.CharField(max_length=64, unique=True, editable=False)
    revoked = models.BooleanField(default=False, help_text="A revoked key never works again.")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name = "API key"

    def __str__(self) -> str:
        return self.name

    def allows(self, permission: str) -> bool:
        app, _, codename = permission.partition(".")
        return self.role.permissions.filter(content_type__app_label=app, codename=codename).exists()
