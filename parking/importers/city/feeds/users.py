"""The feeds' classes of user as ours."""

import re
from collections.abc import Iterable
from typing import Any

from parking.importers.city.feeds.fields import words
from parking.rules.rule import BOTH, CHARGING, DISABLED, LOADING, PERMIT, permit

_OURS = {
    "": (
        r"cars?|autos?|automobiles?|all( vehicles| users)?|any|everyone|general( public)?|public|parking"
        r"|(passenger|private|motor) ?(car|vehicle)s?|vehicles?|combustion"
        r"|(non|no|not|without) ?(a )?(permit|resident).*|unauthori[sz]ed.*"
    ),
    DISABLED: r"handicap.*|disab.*|accessible|ada|blue badge.*",
    CHARGING: r"electric|ev|charging|electric vehicles?",
    LOADING: r"delivery|freight|loading",
}
# No driver whom FPS guides is one of these.
_OTHERS = re.compile(
    r"\b(\w*(cycle|bike|bus|truck|van|taxi|trailer)(e?s)?|bike ?share|moped|scooter|shuttle|coach"
    r"|hgv|psv|goods"
    r"|human|electric assist|autonomous|micromobility|transit|commercial|oversized?|rv|motorhome|camper"
    r"|construction|emergency|police|diplomat\w*|official|government|staff|student|school|service"
    r"|(ride|car) ?shar(e|ing)|carpool|special events?|utilities|valet|vending|waste|operators|customers?)\b"
)


def user(classes: Iterable[Any], zone: str = "") -> str:
    """One who is all of these. Empty for any driver."""
    parts = set()
    for name in (str(each).strip(" '\"").lower() for each in classes):
        plain = words(name.replace("+", " "))
        known = next((ours for ours, pattern in _OURS.items() if re.fullmatch(pattern, plain)), None)
        if name.startswith(PERMIT):
            known = permit(name.removeprefix(PERMIT))
        elif known is None and re.search("permit|resident", plain):
            known = permit(re.sub(r"(?i)^(zone|area) ", "", zone) or "residents")
        parts.add(plain if known is None else known)
    return BOTH.join(sorted(parts - {""}))


def both(one: str, other: str) -> str:
    return BOTH.join(sorted({*one.split(BOTH), *other.split(BOTH)} - {""}))


def is_within(narrow: str, wide: str) -> bool:
    """Whether whoever is the first is also the second."""
    return both(narrow, wide) == both(narrow, "")


def may_be_anybody(name: str) -> bool:
    """Whether, for all that is known, an ordinary driver is of this class."""
    return bool(name) and not any(
        part in _OURS or part.startswith(PERMIT) or _OTHERS.search(part) for part in name.split(BOTH)
    )
