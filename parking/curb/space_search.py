"""Finds spaces by what staff know of them: a street, an id or a kind."""

from django.db.models import Q

from parking.curb.places import spelling
from parking.models import RuleSet, Space
from parking.models.space import SpaceQuerySet

_LONGEST_ID = 18


def matching(spaces: SpaceQuerySet, text: str) -> Q:
    """The city's id or ours; failing that a street's whole name; failing that, part of one."""
    text = text.strip().strip("\"'").strip()
    # A row of the city's that made several spaces gives them its id and a number.
    ids = Q(external_id__iexact=text) | Q(external_id__istartswith=f"{text}#")
    ids |= Q(external_id__istartswith=f"{text}/")
    if (number := text.casefold().removeprefix("space ")).isdecimal() and len(number) <= _LONGEST_ID:
        ids |= Q(pk=int(number))
    if text and spaces.filter(ids).exists():
        return ids
    return Q(face__street__in=_streets(spaces, spelling.typed(text)))


def _streets(spaces: SpaceQuerySet, typed: list[str]) -> list[str]:
    names = spaces.order_by().values_list("face__street", flat=True).distinct() if typed else ()
    words = {name: spelling.typed(name) for name in names}
    return [name for name in words if words[name] == typed] or [
        name for name in words if all(any(_fits(part, word) for word in words[name]) for part in typed)
    ]


def _fits(part: str, word: str) -> bool:
    """“1” is in “1st”, and not in “12th” or “21st”."""
    if part[0].isdigit():
        return word.startswith(part) and not word[len(part) : len(part) + 1].isdigit()
    return part in word


def kind_of(space: Space) -> str:
    return space.kind or space.rule_set.rules.kind


def kinds_by_rules(spaces: SpaceQuerySet) -> dict[int, str]:
    """By rule set, for those whose kind staff have not given."""
    in_use = RuleSet.objects.filter(pk__in=spaces.filter(kind="").order_by().values("rule_set"))
    return {stored.pk: stored.rules.kind for stored in in_use}


def of_kind(spaces: SpaceQuerySet, kind: str) -> SpaceQuerySet:
    fitting = [pk for pk, each in kinds_by_rules(spaces).items() if each == kind]
    return spaces.filter(Q(kind=kind) | Q(kind="", rule_set__in=fitting))
