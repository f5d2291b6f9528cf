"""What CurbLR and CDS have in common: user classes, and rules in force during spans of time."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from parking.rules.rule import BOTH, CHARGING, DISABLED, LOADING, PERMIT, Rule, permit
from parking.rules.spans import DAY_MINUTES, DAYS, Span

LAYER = "feed"
_CLASSES = {
    DISABLED: r"handicap.*|disab.*|accessible|ada",
    CHARGING: r"electric|ev|charging|electric vehicle",
    LOADING: r"delivery|freight|loading",
    "": r"cars?|all|any|everyone|general|passenger (car|vehicle)s?|parking|private vehicle|human|combustion",
}


def listed(value: Any) -> list[Any]:
    """Feeds give one item where a list is due, and empty objects where nothing is."""
    return [item for item in (value if isinstance(value, list) else [value]) if item not in (None, "", {})]


def field(record: dict[str, Any], *names: str, otherwise: Any = None) -> Any:
    """By any of its names, in camel case or with underscores."""
    keys = {key.replace("_", "").lower(): key for key in record}
    found = (record[keys[name]] for name in (name.replace("_", "").lower() for name in names) if name in keys)
    return next((value for value in found if value is not None), otherwise)


def activity_of(text: Any) -> str:
    return re.sub(r"^no ?", "no ", re.sub(r"[\s_-]+", " ", str(text).strip().lower()))


def user(classes: Iterable[Any], zone: str = "") -> str:
    """One who is all of these. Empty for any driver."""
    parts = set()
    for name in (str(each).strip().lower() for each in classes):
        words = re.sub(r"[\s_+-]+", " ", name)
        known = next((ours for ours, pattern in _CLASSES.items() if re.fullmatch(pattern, words)), None)
        if name.startswith(PERMIT):
            known = permit(name.removeprefix(PERMIT))
        elif known is None and re.search("permit|resident", words):
            known = permit(re.sub(r"(?i)^(zone|area) ", "", zone) or "residents")
        parts.add(words if known is None else known)
    return BOTH.join(sorted(parts - {""}))


def minute(text: Any, otherwise: int) -> int:
    """23:59 is how many feeds say midnight."""
    if text in (None, ""):
        return otherwise
    found = re.fullmatch(r"(\d\d?):?([0-5]\d)(?::\d\d)?", str(text).strip())
    if not found or (minutes := int(found[1]) * 60 + int(found[2])) > DAY_MINUTES:
        raise ValueError(f"the time {text!r}")
    return DAY_MINUTES if minutes == DAY_MINUTES - 1 else minutes


def weekdays(names: Iterable[Any]) -> frozenset[int]:
    return frozenset(DAYS.index(str(name).strip()[:2].title()) for name in names) or frozenset(range(7))


def designated(span: Span, name: str, excepted: bool, notes: list[str]) -> Span | None:
    """Only holidays have a calendar. A rule for another period, such as a snow emergency, becomes a note."""
    if "holiday" in name.lower():
        return replace(span, holidays=not excepted)
    notes.append(f"Other rules apply during: {name}")
    return span if excepted else None


def during(spans: Iterable[Span], rule: Rule) -> list[Rule]:
    # On chosen weekdays of holidays only, a permission would be widened to all holidays, so it is left out.
    kept = (
        span for span in spans if span.dates and (rule.restricts or not span.holidays or len(span.days) == 7)
    )
    return [replace(rule, when=span.when, from_s=span.from_s, until_s=span.until_s) for span in kept]
