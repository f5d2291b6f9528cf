"""Bare numbers, whose unit follows from the header or from the rest of their column."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import pairwise

from parking.importers.city import headers
from parking.rules.spans import DAY_MINUTES, clock

_CLOCK = re.compile(
    r"\d\d?[:.h]\d\d(:\d\d)? ?([ap]\.?m?\.?|h|uhr)?|\d\d? ?([ap]\.?m?\.?|h|uhr)|noon|midnight"
)
# Spreadsheets and databases give a time of day this date.
_NO_DAY = re.compile(r"^(1899|1900|1970)[-/]\d\d[-/]\d\d[ t]")
_AMOUNT = re.compile(r"(?:[$€£]|[a-z]{3})? ?(\d{0,6}(?:[.,]\d{1,2}0*)?) ?(?:[$€£]|eur|euros?|usd|gbp|chf)?")


def bare(text: str) -> float | None:
    number = re.fullmatch(r"[0-9]{0,9}[.,]?[0-9]{1,9}|[0-9][.,][0-9]+[eE][-+]0?[0-9]", text)
    return float(text.replace(",", ".")) if number else None


def amount(text: str) -> str:
    """The number in a price that names no length of time, such as "$1,50"."""
    if "e" in text.lower() and (number := bare(text)) is not None:
        return f"{number:.2f}"
    if cents := re.fullmatch(r"([0-9]{1,3}) ?(?:p|c|¢|ct|cents?|pence)", text.lower()):
        return f"{int(cents[1]) / 100:.2f}"
    found = _AMOUNT.fullmatch(text.lower())
    if not found or (text[:1].isalpha() and text[:3].lower() not in ("eur", "usd", "gbp", "chf")):
        return ""
    return found[1].replace(",", ".")


def limit_unit_minutes(header: str, values: Iterable[str]) -> float:
    """Minutes, the stricter reading, unless the numbers only make sense as hours or seconds."""
    numbers = [number for number in map(bare, values) if number]
    unit = headers.unit_minutes(header)
    if unit and not (unit == 60 and any(number > 72 or number in (30, 45, 60) for number in numbers)):
        return unit
    if any(n % 5 for n in numbers) and all(n <= 24 or n in (48, 72) for n in numbers):
        return 60
    seconds = numbers and max(numbers) > DAY_MINUTES and all(n >= 900 and n % 300 == 0 for n in numbers)
    return 1 / 60 if seconds else 1


def buys_the_longest_stay(limits_and_prices: Iterable[tuple[str, str]]) -> bool:
    """Whether the usual price rises with each longer limit. Hourly rates fall, if anything."""
    prices: dict[float, Counter[float]] = defaultdict(Counter)
    for (limit, price), rows in Counter(limits_and_prices).items():
        if (length := bare(limit)) and (cost := bare(amount(price))):
            prices[length][cost] += rows
    total = sum(each.total() for each in prices.values())
    usual = [each.most_common(1)[0][0] for _, each in sorted(prices.items()) if each.total() > total / 25]
    return len(usual) >= 3 and all(low < high for low, high in pairwise(usual)) and usual[-1] >= 3 * usual[0]


def is_time_of_day(text: str) -> bool:
    return bool(_CLOCK.fullmatch(_NO_DAY.sub("", text.lower())))


def hour_of_day(text: str) -> int:
    """Of a bare time such as 8 or 1830; otherwise -1."""
    found = re.fullmatch(r"([01]?[0-9]|2[0-4])(00|15|30|45|59)?", text)
    return int(found[1]) if found else -1


def are_minutes_of_the_day(values: Collection[str]) -> bool:
    """As 480 for 8:00, where other files write 800."""
    numbers = [number for number in map(bare, values) if number and number > 24]
    return (
        any(n % 100 not in (0, 15, 29, 30, 45, 59) or n < 100 for n in numbers)
        and max(numbers) <= DAY_MINUTES
    )


def time_of_day(text: str, in_minutes: bool) -> str:
    """In a spelling that the grammar reads, if it is a bare number."""
    text = _NO_DAY.sub("", text.lower())
    if (number := bare(text)) is None or re.fullmatch(r"[1-9]\d?\.(00|15|30|45)|0\d\.\d\d", text):
        return re.sub(r"^(\d\d?:\d\d):00", r"\1", text)
    if 0 < number < 1:  # of a day, as a spreadsheet holds it
        return clock(round(number * DAY_MINUTES))
    if number <= 24 and not in_minutes and not re.fullmatch(r"\d{3,4}", text):
        return clock(round(number * 60)) if number % 0.5 == 0 else "?"
    if in_minutes:
        return clock(int(number) + (number % 30 == 29))
    return f"{int(number) // 100:02}:{int(number) % 100:02}"
