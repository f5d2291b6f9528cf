"""The ready-made roles. A surveyor only counts. Each of the others can do all that the one before it can."""

from typing import Any

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db import connections


def _all(*nouns: str) -> list[str]:
    return [f"{verb}_{noun}" for noun in nouns for verb in ("add", "change", "delete", "view")]


_SEEN = "region zone space closure ruleprofile ruleline request observation hourlytotals job"
_SEEN += " tariffline namedperiod perioddates bulkchange explanation"
_VIEWER = [f"view_{noun}" for noun in _SEEN.split()]
_OPERATOR = [
    *_VIEWER,
    *_all("zone", "closure", "ruleprofile", "ruleline", "subscription", "recipient"),
    *_all("tariffline", "namedperiod", "perioddates", "explanation"),
    *(
        "add_count",
        "add_space",
        "add_observation",
        "change_space",
        "view_delivery",
        "change_delivery",
        "view_logentry",
        "simulate",
    ),
]
_ADMINISTRATOR = [*_OPERATOR, *_all("apikey", "user"), "change_region", "delete_region", "import_curb"]
ROLES = {"Viewer": _VIEWER, "Operator": _OPERATOR, "Administrator": _ADMINISTRATOR, "Surveyor": ["add_count"]}


def only_counts(user: Any) -> bool:
    return not user.is_superuser and user.get_all_permissions() == {"parking.add_count"}


def create_roles(using: str = "default", **signal: Any) -> None:
    """Runs after each migration, so that an upgrade's new permissions reach the roles."""
    if Group._meta.db_table not in connections[using].introspection.table_names():
        return
    for label in ("admin", "auth", "parking"):
        create_permissions(apps.get_app_config(label), verbosity=0, using=using)
    for name, codenames in ROLES.items():
        group, _ = Group.objects.using(using).get_or_create(name=name)
        group.permissions.add(*Permission.objects.using(using).filter(codename__in=codenames))
