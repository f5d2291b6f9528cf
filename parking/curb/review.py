"""The texts that hold a region's spaces back, and explaining them."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db.models import Count, Min, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils.translation import gettext

from parking.curb import zoning
from parking.curb.explanations import explainer, keys_of
from parking.lib import bulk, locks
from parking.lib.errors import Refusal
from parking.models import Region, RuleSet, Space
from parking.models.explanation import Explanation
from parking.rules.meanings import column_of
from parking.rules.rule import Rules


class Alike(NamedTuple):
    """The spaces to which their sources give the same rules, with some text unread."""

    rule_set_id: int
    rules: Rules
    spaces: int
    street: str


@dataclass
class Subject:
    """An unread text, or a column of them."""

    key: str
    text: str
    whole_column: bool
    groups: list[Alike] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)  # by their keys
    held_back: int = 0  # the spaces for which it is still unexplained
    explanation: Explanation | None = None

    @property
    def spaces(self) -> int:
        return sum(group.spaces for group in self.groups)

    @property
    def street(self) -> str:
        return next((group.street for group in self.groups if group.street), "")

    @property
    def column(self) -> str:
        return "" if self.whole_column else column_of(self.text)

    @property
    def awaited(self) -> bool:
        """Whether it gives the times of some rule."""
        awaited = {rule.awaits for group in self.groups for rule in group.rules.rules if rule.awaits}
        return any(self.key in keys_of(text) for text in awaited)

    def draft(self, region: Region, **values: object) -> Explanation:
        named = {"key": self.key, "text": self.text, "whole_column": self.whole_column}
        return Explanation(region=region, **named, **values)


def subjects(region: Region) -> dict[str, Subject]:
    """By their keys, with those that hold back most spaces first. The explained ones are there too."""
    found = {
        each.key: Subject(each.key, each.text, each.whole_column, explanation=each)
        for each in region.explanations.select_related("profile", "made_by")
    }
    explained = explainer(region)
    for group in _groups(region):
        unexplained = {key for text in explained(group.rules).unread for key in keys_of(text)}
        for text in group.rules.unread:
            keys = keys_of(text)
            for key, name, whole in zip(keys, (text, column_of(text)), (False, True), strict=False):
                subject = found.setdefault(key, Subject(key, name, whole))
                subject.texts.setdefault(keys[0], text)
                if not subject.groups or subject.groups[-1] is not group:
                    subject.groups.append(group)
                    subject.held_back += group.spaces * (key in unexplained)
    return {each.key: each for each in sorted(found.values(), key=lambda s: (-s.held_back, s.text))}


def held_back(region: Region) -> QuerySet[Space]:
    return region.spaces.current().filter(rule_set__in=RuleSet.objects.exclude(unreadable=""))


def positions(region: Region, subject: Subject) -> list[tuple[int, float, float, str]]:
    """The id, longitude, latitude and street of each space that has the text."""
    return [
        row
        for batch in bulk.batches([group.rule_set_id for group in subject.groups])
        for row in _imported(region).filter(own__in=batch).values_list("id", "lon", "lat", "face__street")
    ]


def outcomes(subject: Subject, draft: Explanation) -> list[tuple[Rules, int]]:
    """The rules that the subject's spaces would have, each with its number of spaces, most first."""
    if draft.meaning.times and not subject.awaited:
        raise Refusal(
            gettext(
                "“%(words)s” gives times, but no rule of these spaces is waiting for its times. "
                "Say what holds then, such as “no parking”, “paid” or “2 hours”."
            )
            % {"words": draft.words}
        )
    explained, counts = explainer(draft.region, draft), Counter[Rules]()
    for group in subject.groups:
        counts[explained(group.rules)] += group.spaces
    return counts.most_common()


def explain(subject: Subject, draft: Explanation) -> int:
    """Saves the draft in place of any earlier explanation. Gives the number of spaces that return."""
    outcomes(subject, draft)
    with locks.importing(draft.region.slug):
        draft.pk = draft.region.explanations.filter(key=draft.key).values_list("id", flat=True).first()
        draft.save()
        return -_apply(draft.region)


def forget(explanation: Explanation) -> int:
    """Gives the number of spaces that are held back again."""
    with locks.importing(explanation.region.slug):
        Explanation.objects.filter(pk=explanation.pk).delete()
        return _apply(explanation.region)


def _apply(region: Region) -> int:
    before = held_back(region).count()
    zoning.apply(region)
    return held_back(region).count() - before


def _imported(region: Region) -> Any:
    """A space with rules of staff's own has no use for its sources'."""
    own = Coalesce("layered_rule_set_id", "imported_rule_set_id", "rule_set_id")
    return region.spaces.current().filter(profile=None).annotate(own=own)


def _groups(region: Region) -> list[Alike]:
    rows = list(
        _imported(region)
        .filter(own__in=RuleSet.objects.exclude(unreadable="").values("id"))
        .values_list("own")
        .annotate(count=Count("id"), street=Min("face__street", filter=~Q(face__street=""), default=""))
        .order_by("-count", "own")
    )
    rule_sets = RuleSet.objects.in_bulk([pk for pk, _, _ in rows])
    return [Alike(pk, rule_sets[pk].rules, count, street) for pk, count, street in rows]
