"""Whether a text that could not be read looks like something that a driver must obey."""
# ruff: noqa: E501

import re
import unicodedata

from parking.importers.city import kinds

_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
_STAMP = re.compile(rf"(?:{_DATE})(?:[ t]+\d\d?:\d\d[\d:.]*(?: ?[ap]m)?(?:z|[-+][\d:]+)?)?")
_BAN = (
    r"\bno[ _-]?(?:overnight |daytime )?(?:park|stop|stand|wait)|\b(?:do not|don.t|never) (?:park|stop)|\btow(?:ed|ing|away)?\b"
    r"|clearway|keep clear|prohib|forbid|not (?:allowed|permitted)|street (?:clean|sweep)|sweeping|snow (?:route|emerg)"
    r"|verbot|kein park|nicht park|abschlepp|gesperrt|freihalten|strassenreinigung|interdi|genant|fourriere|\bgrua\b"
    r"|no (?:aparcar|estacionar)|\bvado\b"
)
_BANS = re.compile(_BAN)
_RESERVES = re.compile(
    r"\b(?:only|except\w*|reserv\w+|restricted|nur|ausser|ausgenommen|sauf|uniquement|seulement|solo|excepto|salvo"
    r"|closed|suspended|deactivated|bagged|out of (?:service|order)|not in (?:service|use)|hors service"
    r"|doctors?|ambulances?|staff|valet|market days?|markttag\w*|wochenmarkt|jours? de marche|mercadillo|overnight|rush hours?"
    r"|(?:mon|tues|wednes|thurs|fri|satur|sun|week|school )days?|(?:mon|diens|donners|frei|sams|sonn|werk)tags?|mittwochs?"
    r"|(?:lun|mar|mercre|jeu|vendre|same)di|dimanche|lunes|martes|miercoles|jueves|viernes|sabados|domingos|arzte?|medecins?|(?:bus|bike|cycle|fire) lane)\b"
)
_TERMS = re.compile(
    r"\d ?[ap]\.?m\b|\d[:h]\d\d ?(?:-|–|to|bis|a) ?\d|\d ?h? ?(?:-|–|bis|a) ?\d\d?(?:[:.]\d\d)? ?(?:h|uhr)(?:\b|\d)"
    r"|\b\d+(?:[.,]\d+)?[ -]?(?:h|hrs?|hours?|mins?|minut\w+|std|stunden?|heures?|horas?)\b|[$€£] ?\.?\d|\d ?(?:[$€£]|eur|chf|usd)"
    r"|\b(?:one|two|three|four|half an?|eine|zwei|une|deux|una|dos)[ -](?:hours?|stunden?|heures?|horas?)\b|\btime limit|\bmax\w* stay"
)
_DAY = (
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?|week(?:day|end)s?|mo|di|mi|do|fr|sa|so|tu|we|th|su"
    r"|werktags?|\w+tags|(?:lun|mar|mercre|jeu|vendre|same)(?:di)?|ven|sam|dim(?:anche)?|lunes|viernes|sabados?|domingos?"
)
_DAYS = re.compile(
    rf"\b(?:{_DAY})\b\W*(?:(?:to|bis|au|a)\W+)?(?:(?:{_DAY})\b|\d\d?(?:[:.h]\d\d)? ?-)|^\w{{3,6}}days?$|\d\d?:\d\d"
)
_RANGE = re.compile(r"(0?\d|1\d) ?- ?(1\d|2[0-4])|[012]\d[03]0 ?- ?[012]\d[03]0")
_PAYING = re.compile(
    r"(?:coins?|cash|cards?|app|phone) only|nur (?:munz|karte|bar)\w*|solo (?:monedas|tarjeta)"
)
_LOG = re.compile(
    r"install|convert|upgrad|chang|formerly|swap|replac|updat|correct|edit|einbau|geandert|modifi"
)
_STREET = re.compile(
    r"\b(?:st|street|rd|road|ave?|avenue|blvd|way|dr|rue|calle|plaza)\b\.?$|strasse|^(?:rue|calle) "
)


def is_a_date(text: str) -> bool:
    return bool(_STAMP.fullmatch(text.lower()))


def like_a_log(text: str) -> bool:
    """A record of work on the meter."""
    return bool(_LOG.search(_folded(text)) or _STAMP.search(text))


def like_times(text: str) -> bool:
    return bool(_RANGE.fullmatch(text) or _DAYS.search(_STAMP.sub(" ", _folded(text))))


def like_a_rule(text: str, naming_kinds: bool) -> bool:
    """`naming_kinds`: a word such as "taxi" or "loading" is enough."""
    plain = _PAYING.sub(" ", _STAMP.sub(" ", _folded(text)))
    if _BANS.search(plain) or _RESERVES.search(plain):
        return True
    if _LOG.search(plain) and _STAMP.search(text):
        return bool(re.search(r"\d ?[ap]m\b|\d:\d\d", plain))
    if _TERMS.search(plain) or (re.search(r"\d ?[-–] ?\d", plain) and _DAYS.search(plain)):
        return True
    return naming_kinds and not _STREET.search(plain) and not kinds.mentioned(text).isdisjoint(kinds.CLASSES)


def _folded(text: str) -> str:
    text = text.casefold()
    if text.isascii():
        return text
    return "".join(
        letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter)
    )
