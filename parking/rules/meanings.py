"""What an unread text means, and the rules of a space once that is known."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Self

from django.utils.translation import gettext, gettext_lazy

from parking.lib.errors import Refusal
from parking.rules.grammar.clauses import as_rules
from parking.rules.grammar.reader import read
from parking.rules.rule import Rule, Rules
from parking.rules.spans import Span

EXAMPLES = gettext_lazy(
    "“no parking Mon-Fri 7am-9am”, “2 hours Mon-Sat 8:00-18:00”, “$1.50 per hour” or “disabled only”"
)
# Between digits a space counts: "1 1/2" is not "11/2".
_SPACING = re.compile(r"(?<!\d) | (?!\d)")


def plain(text: str) -> str:
    """The same for texts that differ only in case and spacing."""
    return _SPACING.sub("", " ".join(unicodedata.normalize("NFC", text.casefold()).split()))


def column_of(text: str) -> str:
    """The header, tag or field that an unread text begins with, if it does."""
    column, colon, _ = text.partition(": ")
    return column if colon else ""


@dataclass(frozen=True)
class Meaning:
    """With neither rules nor times, the text does not matter."""

    rules: tuple[Rule, ...] = ()
    times: tuple[Span, ...] = ()  # of the rules that await the text
    free: bool = False  # it says outright that there is never a fee
    unlimited: bool = False  # likewise a limit

    @classmethod
    def of(cls, words: str, layer: str) -> Self:
        if not (clauses := read(words)):
            raise Refusal(
                gettext(
                    "“%(words)s” cannot be read in full. Use plain words, such as %(examples)s; or "
                    "use a set of rules."
                )
                % {"words": words, "examples": EXAMPLES}
            )
        times = (span for clause in clauses if not clause.has_terms for span in clause.spans or [Span()])
        lasting = [each for each in clauses if not (each.spans or each.only_for or each.exempt)]
        return cls(
            as_rules((clause for clause in clauses if clause.has_terms), layer),
            tuple(times),
            free=any(each.paid is False for each in lasting),
            unlimited=any(each.unlimited for each in lasting),
        )

    def fits(self, rules: Rules, text: str) -> bool:
        """Bare times say nothing unless a rule is waiting for them."""
        return not self.times or any(_awaits(rule, text) for rule in rules.rules)


def explained(rules: Rules, meaning_of: Callable[[str], Meaning | None]) -> Rules:
    """The texts that have no meaning, or none that fits, still hold the space back."""
    terms, unread = rules.rules, []
    for text in rules.unread:
        if (meaning := meaning_of(text)) and meaning.fits(rules, text):
            terms = (*_settled(terms, text, meaning), *meaning.rules)
        else:
            unread.append(text)
    if unread == rules.unread:
        return rules
    return replace(rules, rules=tuple(dict.fromkeys(terms)), unreadable="\n".join(unread))


def _awaits(rule: Rule, text: str) -> bool:
    return bool(rule.awaits) and plain(rule.awaits) == plain(text)


def _settled(rules: tuple[Rule, ...], text: str, meaning: Meaning) -> Iterator[Rule]:
    waiting = [rule for rule in rules if _awaits(rule, text)]
    reserving = {rule.layer for rule in waiting if not rule.allowed} & {
        rule.layer for rule in waiting if rule.allowed and rule.users
    }
    shared = {rule.layer for rule in rules if rule.restricts and rule not in waiting}
    for rule in rules:
        if rule not in waiting:
            yield rule
        elif meaning.times:
            yield from (_timed(replace(rule, awaits=""), span) for span in meaning.times)
        elif kept := _untimed(replace(rule, awaits=""), meaning, rule.layer in reserving):
            # In force always, it would hide the rules behind it in its layer.
            yield replace(kept, layer=f"{kept.layer} always") if kept.layer in shared else kept


def _timed(rule: Rule, span: Span) -> Rule:
    """The rule keeps the dates and periods of which the span says nothing."""
    own = {name: getattr(rule, name) for name in ("from_s", "until_s", "during", "except_during")}
    return replace(span, **{name: getattr(span, name) or value for name, value in own.items()}).timing(rule)


def _untimed(rule: Rule, meaning: Meaning, reserving: bool) -> Rule | None:
    """What is left of a rule that gets no times.

    A fee, a limit or a reservation holds always, unless the meaning has one of its own. A ban or a
    permission was only ever for the text's times, and goes with them.
    """
    if reserving:
        return None if Rules(meaning.rules).set_aside_for else rule
    if meaning.free or any(other.paid for other in meaning.rules):
        rule = replace(rule, paid=False, tariff=None)
    if meaning.unlimited or any(other.max_stay_minutes for other in meaning.rules):
        rule = replace(rule, max_stay_minutes=None)
    return rule if rule.allowed and rule.restricts else None
