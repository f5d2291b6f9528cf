"""Explaining a text as the page and the command do it: in plain words, and into the history."""

from dataclasses import replace
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from parking.console import change_log
from parking.curb import review
from parking.models import Region
from parking.models.explanation import Explanation
from parking.rules import time_words
from parking.rules.plain_words import sentences
from parking.rules.prices import Pricing
from parking.rules.rule import Rule, Rules
from parking.rules.spans import Span

_MOST_OUTCOMES = 8


class Wording(NamedTuple):
    sentences: list[str]
    unread: list[str]


def in_words(rules: Rules, region: Region) -> Wording:
    """Of rules that are held back, only what was read: they are not "free" for saying nothing else."""
    read = replace(rules, unreadable="", known=rules.known or bool(rules.unread))
    said, silence = (
        sentences(each, region.time_zone, timezone.now().timestamp(), Pricing.of(region))
        for each in (read, Rules())
    )
    return Wording([] if rules.unread and said == silence else said, rules.unread)


def understood(subject: review.Subject, draft: Explanation) -> dict[str, Any]:
    """What the draft says, and the rules that the spaces would then have. Refuses one that cannot serve."""
    outcomes, meaning = review.outcomes(subject, draft), draft.meaning
    said = in_words(Rules(meaning.rules), draft.region).sentences if meaning.rules else []
    if said and not any(rule.restricts for rule in meaning.rules):
        said = [_("It adds no restriction, and lifts none that was read in full")]
    said += [_("The times: %(times)s") % {"times": _times(span)} for span in meaning.times]
    return {
        "understood": said or [_("The text does not matter")],
        "outcomes": [
            {"spaces": count, **in_words(rules, draft.region)._asdict()}
            for rules, count in outcomes[:_MOST_OUTCOMES]
        ],
        "other_spaces": sum(count for _rules, count in outcomes[_MOST_OUTCOMES:]),
    }


def _times(span: Span) -> str:
    parts = time_words.times(span.when), time_words.named_periods(span.timing(Rule("")))
    return " ".join(filter(None, parts)) or _("always")


@transaction.atomic
def save(subject: review.Subject, draft: Explanation) -> int:
    """Gives the number of spaces that return."""
    earlier, returned = subject.explanation, review.explain(subject, draft)
    if earlier:
        change_log.log(
            draft.made_by_id,
            [draft],
            _("It %(now)s. Before: it %(before)s.") % {"now": draft.said, "before": earlier.said},
        )
    else:
        change_log.log(draft.made_by_id, [draft], _("It %(now)s.") % {"now": draft.said}, change_log.ADDITION)
    return returned


@transaction.atomic
def take_back(explanation: Explanation, user_id: Any) -> int:
    """Gives the number of spaces that are held back again."""
    change_log.log(
        user_id,
        [explanation],
        _("Taken back. Before: it %(before)s.") % {"before": explanation.said},
        change_log.DELETION,
    )
    return review.forget(explanation)
