"""Days, hours and time limits as they are written on signs, in English, German and French."""

import re
from itertools import groupby
from typing import NamedTuple

from parking.rules.grammar.clauses import Clause, Topic
from parking.rules.rule import LOADING
from parking.rules.spans import DAY_MINUTES, DAYS, EVERY_DAY, Span, days_between, hours

_DAY_NAMES = (
    "mo mon monday montag lun lundi, tu tue tues tuesday di dienstag mar mardi, we wed "
    "wednesday mi mittwoch mer mercredi, "
    "th thu thur thurs thursday do donnerstag jeu jeudi, fr fri friday freitag ven vendredi, "
    "sa sat saturday samstag sam samedi, su sun sunday so sonntag dim dimanche"
)
_DAY_OF = {
    name: day for day, names in zip(DAYS, _DAY_NAMES.split(","), strict=True) for name in names.split()
}
_PHRASES = {
    "weekdays": "mo-fr",
    "werktags": "mo-sa",
    "everyday": "mo-su",
    "daily": "mo-su",
    "täglich": "mo-su",
}
_PHRASES |= {"midnight": "12am", "noon": "12pm", "–": "-", " to ": "-", " bis ": "-", " au ": "-", " à ": "-"}
_FILLERS = {"uhr", "and", "und", "sowie", "et", "von", "from", "de", "du", "pas"}
_TOKEN = re.compile(
    r"(?P<time>(\d\d?)(?:[:.h]?(\d\d))?(?::00)?(?: ?([ap])\.?m?\b\.?|h\b)?)"
    r"|(?P<word>[^\W\d]+)\.?|(?P<dash>-)|[\s,;&]+"
)
_LIMIT = re.compile(
    r"(?<![\d:.-])(\d{1,4}(?:[.,]\d{1,2})?) ?(hours?|hrs?|std|stunden?|heures?|min(?:ute[ns]?|s)?)\b\.?"
)
_PRICE = re.compile(r"[$€£] ?\d*[.,]?\d+(?: (\d{2,4})\b(?![:\d]))?")
_LONGEST = 400


class Sign(NamedTuple):
    spans: list[Span]
    max_stay_minutes: int | None
    commercial: bool  # only for goods vehicles at those times


def read(text: str, topic: Topic = "") -> tuple[Clause, ...] | None:
    """None unless every word is understood."""
    if (signs := _signs(text)) is None:
        return None
    return tuple(
        Clause(
            tuple(span for span in sign.spans if span != Span()),
            ban=topic == "ban",
            paid=bool(_PRICE.search(text)) or None,
            max_stay_minutes=sign.max_stay_minutes,
            only_for=(LOADING,) * sign.commercial,
        )
        for sign in signs
    )


def _signs(text: str) -> list[Sign] | None:
    """None unless every word is understood."""
    if len(text) > _LONGEST:
        return None
    text = re.sub(r"\((für|for) [^)]*\)|^[^\d:]*(parken|parkuhr|parking): ", "", text.casefold())
    for phrase, plain in _PHRASES.items():
        text = text.replace(phrase, plain)
    signs = [
        _sign(part)
        for part in re.split(r"/|(?<=\d\d), (?=\d\d:\d\d[ap]m)" if "$" in text else "/", text)
        if part.strip()
    ]
    return None if None in signs or not signs else [sign for sign in signs if sign]


def _sign(text: str) -> Sign | None:
    minutes = None
    if price := _PRICE.search(text):
        minutes, text = int(price[1]) if price[1] else None, text.replace(price[0], " ")
    if limit := _LIMIT.search(text):
        minutes = round(float(limit[1].replace(",", ".")) * (1 if limit[2].startswith("m") else 60))
        text = text.replace(limit[0], " ", 1)
    text, commercial = re.subn(r"\bcom\b", " ", text)
    spans = _spans(re.sub(r"[@()]", " ", text))
    return None if spans is None else Sign(spans, minutes or None, bool(commercial))


def _spans(text: str) -> list[Span] | None:
    tokens: list[tuple[str, str | int, bool]] = []  # the kind, the value, and whether a dash came before
    at, dashed = 0, False
    while at < len(text):
        if not (found := _TOKEN.match(text, at)):
            return None
        at = found.end()
        if found["time"]:
            if (minute := _minute(int(found[2]), int(found[3] or 0), found[4])) is None:
                return None
            tokens.append(("time", minute, dashed))
        elif found["word"] in _DAY_OF:
            tokens.append(("day", _DAY_OF[found["word"]], dashed))
        elif found["word"] and found["word"] not in _FILLERS:
            return None
        dashed = bool(found["dash"]) or (dashed and not (found["time"] or found["word"]))

    runs, spans = [list(run) for _, run in groupby(tokens, lambda token: token[0])], []
    for pair in zip(runs[::2], [*runs[1::2], []], strict=False):
        days, minutes = (
            frozenset[int](),
            [int(value) for run in pair for kind, value, _ in run if kind == "time"],
        )
        named = [(str(value), dash) for run in pair for kind, value, dash in run if kind == "day"]
        for place, (day, dash) in enumerate(named):
            days |= days_between(named[place - 1][0] if dash and place else day, day)
        if len(minutes) % 2:
            return None
        times = [hours(*each) for each in zip(minutes[::2], minutes[1::2], strict=True)] or [
            hours(0, DAY_MINUTES)
        ]
        spans += [
            Span(days=days or EVERY_DAY, start_minute=each["start_minute"], end_minute=each["end_minute"])
            for each in times
        ]
    return spans or [Span()]


def _minute(hour: int, minute: int, half: str | None) -> int | None:
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    return hour * 60 + minute if minute < 60 and hour * 60 + minute <= DAY_MINUTES else None
