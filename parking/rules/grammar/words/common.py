"""Signs, currencies and the words of OpenStreetMap's opening_hours, which any language may use."""

from babel.core import get_global

# Those in use. The Albanian lek's code is an English word.
_CURRENCIES = {
    code
    for listed in get_global("territory_currencies").values()
    for code, _, until, tender in listed
    if tender and not until and code != "ALL"
}

WORDS = {
    **{f"currency {code}": code for code in _CURRENCIES},
    "currency EUR": "eur, €, euro(s|)",
    "currency GBP": "gbp, £",
    "currency USD": "usd, us$",
    "currency": "$, ¥, kr, dollar(s|)",
    "cents": "¢, cent(s|), ct(s|)",
    "dash": "-",
    "slash": "/",
    "colon": ":, @, =",
    "stop": ";, !",
    "and": "&, +",
    "nth_open": "[",
    "nth_close": "]",
    "day 0": "mo",
    "day 1": "tu",
    "day 2": "we",
    "day 3": "th",
    "day 4": "fr",
    "day 5": "sa",
    "day 6": "su",
    "days 0123456": "7/7",
    "holidays": "ph",
    "outside school days": "sh",
    "always": "24/7, 24x7, 24 h/7, 24/24, 24 h/24",
    "off": "off",
    "month 1": "jan",
    "month 2": "feb",
    "month 4": "apr",
    "month 6": "jun",
    "month 7": "jul",
    "month 8": "aug",
    "month 9": "sep, sept",
    "month 10": "oct",
    "month 11": "nov",
    "month 12": "dec",
    "unit 1": "min, mins",
    "unit 60": "h",
    "oclock": "h",
    "max": "max, maximum",
    "free": "gratis",
    "yes": "true",
    "no": "false",
    "blank": "n/a, na, null",
}
