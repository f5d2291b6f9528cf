"""Staff logins and API keys."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console import access, row_values
from parking.console.admin.base import LoggedAdmin
from parking.console.pages.base import page
from parking.lib import tokens
from parking.models import ApiKey, Region, StaffScope

admin.site.unregister(User)


class ReachForm(forms.ModelForm):
    """The regions of a user or a key. Nobody gives more than their own."""

    editor: User
    regions = forms.ModelMultipleChoiceField(
        Region.objects.all(),
        label=gettext_lazy("Only these regions"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=gettext_lazy("None ticked: all the regions that you have."),
    )
    all_regions = forms.BooleanField(
        label=gettext_lazy("All regions"),
        required=False,
        help_text=gettext_lazy("The former regions have been deleted. Tick this, or choose others."),
    )

    def clean(self) -> dict[str, Any]:
        super().clean()
        asked = self.cleaned_data
        if asked.get("regions") and getattr(self.instance, "is_superuser", False):
            self.add_error("regions", _("A superuser always has all regions."))
        if not asked.get("regions") and access.limited(self.editor):
            asked["regions"] = access.regions_of(self.editor)
        return asked

    @property
    def limits(self) -> bool:
        """Having lost all one's regions is not the same as having ticked none."""
        asked = self.cleaned_data
        return (
            bool(asked.get("regions"))
            or access.limited(self.editor)
            or (_has_none(self.instance) and not asked["all_regions"])
        )


class NewUserForm(ReachForm, AdminUserCreationForm):
    pass


class UserForm(ReachForm, UserChangeForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if access.limited(self.instance):
            self.initial["regions"] = list(access.regions_of(self.instance))


def _has_none(who: Any) -> bool:
    limited = who.limited if isinstance(who, ApiKey) else who.pk and access.limited(who)
    return bool(limited) and not access.regions_of(who).exists()


class ReachAdmin(LoggedAdmin):
    def reach_fields(self, request: HttpRequest, obj: Any) -> list[str]:
        if obj and not self.has_change_permission(request, obj):
            return ["reach"]
        return ["regions", "all_regions"] if obj and _has_none(obj) else ["regions"]

    @admin.display(description=gettext_lazy("Regions"))
    def reach(self, who: Any) -> str:
        return row_values.reach(who)


@admin.register(User)
class StaffAdmin(ReachAdmin, UserAdmin):
    """Everybody here is staff, and gets their rights from a role. Only a superuser can touch another."""

    form, add_form = UserForm, NewUserForm
    list_display = ["username", "email", "roles", "reach", "is_active"]
    list_filter = ["groups", "is_active"]
    filter_horizontal = []

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        own = ["password", "first_name", "last_name"] if obj else ["password1", "password2"]
        rights = ["groups", *self.reach_fields(request, obj), *(["is_active"] if obj else [])]
        return [(None, {"fields": ["username", *own, "email", *rights]})]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return (
            super().get_queryset(request).select_related("scope").prefetch_related("groups", "scope__regions")
        )

    @admin.display(description=gettext_lazy("Roles"))
    def roles(self, user: User) -> str:
        if user.is_superuser:
            return _("Everything")
        return ", ".join(group.name for group in user.groups.all())

    def formfield_for_manytomany(self, db_field: Any, request: Any, **kwargs: Any) -> Any:
        text = _(
            "A viewer sees. An operator also manages the curb and reports. An administrator also "
            "imports, and manages settings and staff. A surveyor only counts."
        )
        return db_field.formfield(label=_("Role"), help_text=text, widget=forms.CheckboxSelectMultiple)

    def has_change_permission(self, request: Any, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and (
            request.user.is_superuser or not (obj and obj.is_superuser)
        )

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # it would take their entries out of the log; make them inactive instead

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        limits, obj.is_staff = form.limits, True
        obj.save()
        if limits:
            StaffScope.objects.get_or_create(user=obj)[0].regions.set(form.cleaned_data["regions"])
        else:
            StaffScope.objects.filter(user=obj).delete()


@admin.register(ApiKey)
class ApiKeyAdmin(ReachAdmin):
    form = ReachForm
    list_display = ["name", "role", "reach", "revoked", "created_by", "created_at"]
    list_select_related = ["role", "created_by__scope"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["name", "role", *self.reach_fields(request, obj), *(["revoked"] if obj else [])]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["role", "revoked"] if obj and obj.revoked else []

    def save_model(self, request: Any, obj: Any, form: Any, change: bool) -> None:
        obj.limited = form.limits
        if not change:
            obj.secret = tokens.new()
            obj.key_hash, obj.created_by = tokens.hashed(obj.secret), request.user
        obj.save()

    def response_add(
        self, request: HttpRequest, obj: Any, post_url_continue: str | None = None
    ) -> HttpResponse:
        return page(request, "key", _("API key: %(name)s") % {"name": obj}, secret=obj.secret)
