"""Whether rules hold at the same times, as far as that can be told without a calendar.

A set of times is a number with one bit for each minute of the week, from Monday on.
"""

import math
import re
from collections.abc import Iterable
from functools import lru_cache, reduce
from operator import or_

from opening_hours import validate

from parking.rules.clock import DAY_S, ORDINARY
from parking.rules.rule import Rule
from parking.rules.week import ANY_MONDAY_S

ALWAYS = (1 << 7 * DAY_S // 60) - 1
_WEEKLY = re.compile(r"(?:Mo|Tu|We|Th|Fr|Sa|Su|24/7|off|\d\d?:\d\d|[-,; ])*")
HOLIDAYS_OFF = re.compile(r"; ?PH (?:off|closed)$")


def union(many: Iterable[int]) -> int:
    return reduce(or_, many, 0)


def possibly(rule: Rule) -> int:
    """The minutes at which it holds in some week."""
    minutes = _weekly(rule.when)
    return ALWAYS if minutes is None else minutes


def surely(rule: Rule, beside: Rule) -> int:
    """The minutes at which it holds whenever the rule `beside` it does."""
    narrower = (
        rule.awaits
        or rule.during not in ("", beside.during)
        or rule.except_during not in ("", beside.except_during)
        or (rule.from_s or 0) > (beside.from_s or 0)
        or (rule.until_s or math.inf) < (beside.until_s or math.inf)
        or (HOLIDAYS_OFF.search(rule.when) and not HOLIDAYS_OFF.search(beside.when))
    )
    if narrower:
        return 0
    return possibly(rule) if rule.when == beside.when else _weekly(rule.when) or 0


def shared(one: Rule, other: Rule) -> int:
    """The minutes at which both can hold."""
    for first, second in ((one, other), (other, one)):
        if (first.until_s or math.inf) <= (second.from_s or 0) or "" != first.during == second.except_during:
            return 0
    return possibly(one) & possibly(other)


@lru_cache(maxsize=4096)
def _weekly(when: str) -> int | None:
    """None unless all weeks are alike, but for holidays off."""
    if not (when := HOLIDAYS_OFF.sub("", when)):
        return ALWAYS
    if not (_WEEKLY.fullmatch(when) and validate(when)):
        return None
    spans = ORDINARY.spans(when, ANY_MONDAY_S, ANY_MONDAY_S + 7 * DAY_S)
    minutes = ([int(at_s - ANY_MONDAY_S) // 60 for at_s in span] for span in spans)
    return union((1 << last) - (1 << first) for first, last in minutes)
