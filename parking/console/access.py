"""Which regions a member of staff or an API key may see and change, and so which rows."""

from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import Group, Permission, User
from django.contrib.contenttypes.models import ContentType
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from parking.models import ApiKey, Region, RuleProfile, belonging
from parking.models.belonging import Rows

Form = TypeVar("Form", bound=forms.BaseForm)


def limited(who: Any) -> bool:
    """`who`, here and below, is a user or a key."""
    if isinstance(who, ApiKey):
        return who.limited or limited(who.created_by)
    return not who.is_superuser and hasattr(who, "scope")


def regions_of(who: Any) -> QuerySet[Region]:
    if isinstance(who, ApiKey):  # it never reaches further than its maker
        makers = regions_of(who.created_by)
        return makers.filter(pk__in=who.regions.all()) if who.limited else makers
    return who.scope.regions.all() if limited(who) else Region.objects.all()


def region_or_404(request: HttpRequest, slug: str) -> Region:
    """Another's region is answered as one that does not exist."""
    return get_object_or_404(regions_of(request.user), slug=slug)


def visible(who: Any, rows: Rows) -> Rows:
    """A limited member sees nothing of a table that belongs to no region, unless it is listed here."""
    if not limited(who):
        return rows
    if condition := _SHARED.get(rows.model):
        return rows.filter(condition(who))
    return belonging.within(rows, regions_of(who))


def may_change(who: Any, model: type[Model], row: Model | None = None) -> bool:
    """Whether adding such a row, or changing this visible one, leaves all other regions as they are."""
    if not limited(who):
        return True
    if model is RuleProfile and row:
        return row.pk not in _profiles_used_in(_others(who))
    return model in (RuleProfile, User, ApiKey) or belonging.path(model) is not None


def narrowed(who: Any, form: Form) -> Form:
    """The form, offering and accepting only what is theirs. Call it before the form is validated."""
    for field in form.fields.values():
        if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
            field.queryset = visible(who, field.queryset)
        if hasattr(field.widget, "regions"):
            field.widget.regions = regions_of(who)
    return form


def _others(who: Any) -> QuerySet[Region]:
    return Region.objects.exclude(pk__in=regions_of(who))


def _profiles_used_in(regions: QuerySet[Region]) -> set[int]:
    return {
        pk
        for relation in RuleProfile._meta.related_objects
        for pk in belonging.within(relation.related_model._default_manager.all(), regions)
        .filter(**{f"{relation.field.name}__isnull": False})
        .order_by()
        .values_list(relation.field.name, flat=True)
        .distinct()
    }


def _profiles(who: Any) -> Q:
    """All but those that only other regions use."""
    return ~Q(pk__in=_profiles_used_in(_others(who)) - _profiles_used_in(regions_of(who)))


def _greater_roles(who: Any) -> QuerySet[Group]:
    held = Permission.objects.filter(Q(group__user=who) | Q(user=who))
    return Group.objects.filter(permissions__in=Permission.objects.exclude(pk__in=held))


def _users(who: Any) -> Q:
    """Whoever sets a colleague's password can sign in as them, so none who can do more."""
    theirs = User.objects.filter(scope__regions__in=regions_of(who), is_superuser=False)
    return Q(pk__in=theirs.exclude(scope__regions__in=_others(who)).exclude(groups__in=_greater_roles(who)))


def _keys(who: Any) -> Q:
    theirs = ApiKey.objects.filter(limited=True, regions__in=regions_of(who))
    return Q(pk__in=theirs.exclude(regions__in=_others(who)).exclude(role__in=_greater_roles(who)))


def _log(who: Any) -> Q:
    """Others' entries about users and keys can name any region."""
    profiles = [str(pk) for pk in RuleProfile.objects.filter(_profiles(who)).values_list("pk", flat=True)]
    people = ContentType.objects.get_for_models(User, ApiKey).values()
    return (
        Q(about__region__in=regions_of(who))
        | Q(content_type=ContentType.objects.get_for_model(RuleProfile), object_id__in=profiles)
        | Q(content_type__in=people, user=who)
    )


_SHARED: dict[type[Model], Callable[[Any], Q]] = {
    RuleProfile: _profiles,
    Group: lambda who: ~Q(pk__in=_greater_roles(who)),
    User: _users,
    ApiKey: _keys,
    LogEntry: _log,
}
