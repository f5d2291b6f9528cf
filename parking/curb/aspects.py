"""The things that staff can change about a space, each as a value that JSON can hold."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.lib import bulk
from parking.models import RuleProfile, Space

BY_STAFF, BY_IMPORT, BY_BOTH = "staff", "import", "both"


class Aspect(NamedTuple):
    label: Promise
    of: Callable[[Space], Any]


def _retired(space: Space) -> str:
    if not space.retired:
        return ""
    if space.vanished:
        return BY_BOTH if space.retired_by_staff else BY_IMPORT
    return BY_STAFF


ASPECTS = {
    "kind": Aspect(gettext_lazy("Kind"), lambda space: space.kind),
    "profile": Aspect(gettext_lazy("Own rules"), lambda space: space.profile_id),
    "closed": Aspect(gettext_lazy("Closed"), lambda space: space.closed),
    "retired": Aspect(gettext_lazy("Retired"), _retired),
    "position": Aspect(gettext_lazy("Position"), lambda space: [space.lat, space.lon]),
}


def wording(aspect: str) -> Callable[[Any], str]:
    """Puts its values into words."""
    if aspect == "position":
        return lambda point: "{:.7f}, {:.7f}".format(*point)
    words: dict[Any, Any]
    if aspect == "profile":
        words = {None: _("the imported ones"), **dict(RuleProfile.objects.values_list("id", "name"))}
    elif aspect == "kind":
        words = {"": _("whatever its rules say"), **dict(Space.Kind.choices)}
    elif aspect == "retired":
        words = {
            "": _("no"),
            BY_STAFF: _("yes"),
            BY_IMPORT: _("by an import"),
            BY_BOTH: _("by staff and an import"),
        }
    else:
        words = {False: _("no"), True: _("yes")}
    return lambda value: str(words.get(value, _("since deleted")))


def stored(ids: Iterable[int]) -> list[Space]:
    """These spaces as they are now, less any that no longer exist."""
    spaces = Space.objects.select_related("face").prefetch_related("region").order_by("id")
    return [space for batch in bulk.batches(sorted(ids)) for space in spaces.filter(pk__in=batch)]
