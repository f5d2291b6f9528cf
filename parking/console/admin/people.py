"""Staff logins and API keys."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.forms import CheckboxSelectMultiple
from django.http import HttpRequest, HttpResponse

from parking.console.admin.base import LoggedAdmin
from parking.console.pages.base import page
from parking.lib import tokens
from parking.models import ApiKey

admin.site.unregister(User)


@admin.register(User)
class StaffAdmin(LoggedAdmin, UserAdmin):
    """Everybody here is staff, and gets their rights from a role. Only a superuser can touch another."""

    list_display = ["username", "email", "roles", "is_active"]
    list_filter = ["groups", "is_active"]
    filter_horizontal = []
    fieldsets = [
        (
            None,
            {"fields": ["username", "password", "first_name", "last_name", "email", "groups", "is_active"]},
        )
    ]
    add_fieldsets = [(None, {"fields": ["username", "password1", "password2", "email", "groups"]})]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def roles(self, user: User) -> str:
        return "Everything" if user.is_superuser else ", ".join(group.name for group in user.groups.all())

    def formfield_for_manytomany(self, db_field: Any, request: Any, **kwargs: Any) -> Any:
        text = (
            "A viewer sees. An operator also manages the curb and reports. An administrator also "
            "imports, and manages settings and staff."
        )
        return db_field.formfield(label="Role", help_text=text, widget=CheckboxSelectMultiple)

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and (
            request.user.is_superuser or not (obj and obj.is_superuser)
        )

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # it would take their entries out of the log; make them inactive instead

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        obj.is_staff = True
        obj.save()


@admin.register(ApiKey)
class ApiKeyAdmin(LoggedAdmin):
    list_display = ["name", "role", "revoked", "created_by", "created_at"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["name", "role", "revoked"] if obj else ["name", "role"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["role", "revoked"] if obj and obj.revoked else []

    def save_model(self, request: Any, obj: Any, form: Any, change: bool) -> None:
        if not change:
            obj.secret = tokens.new()
            obj.key_hash, obj.created_by = tokens.hashed(obj.secret), request.user
        obj.save()

    def response_add(
        self, request: HttpRequest, obj: Any, post_url_continue: str | None = None
    ) -> HttpResponse:
        return page(request, "key", f"API key: {obj}", secret=obj.secret)
