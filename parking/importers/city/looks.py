"""Whether a text that could not be read looks like something that a driver must obey."""
# ruff: noqa: E501

import re
import unicodedata
from datetime import date

from parking.importers.city import kinds

_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
_STAMP = re.compile(rf"(?:{_DATE})(?:[ t]+\d\d?:\d\d[\d:.]*(?: ?[ap]m)?(?:z|[-+][\d:]+)?)?")
_BAN = (
    r"\bno[ _-]?(?:overnight |daytime )?(?:park|stop|stand|wait)|\b(?:do not|don.t|never) (?:park|stop)|\btow(?:ed|ing|away)?\b(?! path)"
    r"|clearway|keep clear|prohib|forbid|not (?:allowed|permitted)|street (?:clean|sweep)|sweeping|snow (?:route|emerg)"
    r"|verbot|kein park|nicht park|abschlepp|gesperrt|freihalten|strassenreinigung|interdi|genant|fourriere|\bgrua\b"
    r"|no (?:aparcar|estacionar)|\bvado\b|ne pas (?:stationner|se garer)|defense de stationner|kein stellpl"
    r"|parking (?:is )?not (?:possible|available)|(?:double|single) (?:yellow|red)|\bred (?:zone|curb|route)\b"
    r"|\btansat\b|^n[ps] \d|alternate side|stationnement alterne|\bkehrzeit"
    r"|nicht (?:erlaubt|gestattet|zulassig)|unzulassig|(?:non|pas) (?:autoris|permis)|no (?:permitid|autorizad|se permite)"
)
_BANS = re.compile(_BAN)
_RESERVES = re.compile(
    r"\b(?:only|except\w*|reserv\w+|restricted|nur|ausser|ausgenommen|sauf|uniquement|seulement|solo|excepto|salvo"
    r"|closed|suspended|deactivated|bagged|out of (?:service|order)|not in (?:service|use)|hors service"
    r"|doctors?|ambulances?|staff|valet|market days?|markttag\w*|wochenmarkt|jours? de marche|mercadillo|overnight|rush hours?"
    r"|(?:mon|tues|wednes|thurs|fri|satur|sun|week|school )days?|(?:mon|diens|donners|frei|sams|sonn|werk)tags?|mittwochs?"
    r"|(?:lun|mar|mercre|jeu|vendre|same)di|dimanche|lunes|martes|miercoles|jueves|viernes|sabados|domingos|arzte?|medecins?|(?:bus|bike|cycle|fire) lane)\b"
    r"|(?:changed|converted) to (?:an? )?(?:load|handicap|disab|ada\b|ev\b|taxi|resid)"
)
# Whom else a curb is kept for, and what else takes it away. In a record of work, these tell of the past.
_KEPT = re.compile(
    r"\b(?:guests|members|employees|officials?|embassy|consul(?:ar|ate)|cabs|(?:food )?trucks?|lorr(?:y|ies)|placards?|parklet"
    r"|drop[ -]?off|pick[ -]?up|kiss|(?:game|match|event) days?|events|(?:road ?)?works|construction|unavailable"
    r"|not (?:for |open to )?(?:the )?public|pay (?:at|by|here|first)|must|mitarbeiter|bedienstete|(?:hotel)?gaste|lkw"
    r"|\w*ausweis|privat\w*|\w+pflichtig|entfallt|bauarbeiten|veranstaltung\w*|nicht offentlich|travaux|chantier|ambassade"
    r"|convoyeurs?|transports? de fonds|(?:depose|arret)[ -]minute|clientele|poids lourds|obras|embajada|oficiales"
    r"|autorizados|anulad[oa]|camiones)\b"
    r"|^(?:zona )?(?:ora|ser|ota)$"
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
# A whole text that is an address, or that only says what the space is near.
_NUMBERS = r"\d{1,5}[a-z]?(?: ?- ?\d{1,5})?"
_PLACE = re.compile(
    rf"{_NUMBERS},? (?:[a-z'.]+ ){{1,2}}(?:st|street|rd|road|ave|avenue|blvd|drive)\.?"
    rf"|(?:{_NUMBERS},? )?(?:(?:rue|avenue|boulevard|calle|avenida|avda\.?|paseo)(?: [a-z'-]+){{1,3}}"
    rf"|[a-z-]+(?:strasse|str\.|gasse|allee)|(?:am|im|an der) [a-z-]+(?= \d))(?:,? {_NUMBERS})?"
    r"|(?:near|opposite|next to|beside|behind|outside|in front of|across from|corner of|gegenuber|neben|hinter|vor|ecke"
    r"|devant|en face d[eu]|face a|pres d[eu]|frente al?|junto al?)(?: [a-z'.-]+){1,4}"
)
# Among addresses and ids, a weekday or "Tow Path" is part of a name.
_IN_A_LABEL = re.compile(
    r"\bno (?:parking|stopping|standing|waiting|aparcar|estacionar)|\btow[ -]?away|clearway|(?:park|halte?)verbot"
    r"|(?:stationnement|arr[eê]t) (?:interdit|g[eê]nant)|prohibido|(?:permit holders?|residents?|customers) only"
    r"|behinderten-?(?:park|stell)pl|(?:disabled|loading) (?:bay|zone)|\bladezone|feuerwehrzufahrt",
    re.IGNORECASE,
)
_OUTRIGHT = re.compile(
    r"\b(?:no|not|only|except|nur|kein\w*|sauf|solo|reserv\w+|closed|tow(?:ed|ing|away)|clearway|sweeping|cleaning"
    r"|h|hrs?|hours?|mins?|minutes?|std|times?|suspended|restricted|loading|disabled|permit|uniquement|seulement|travaux|obras|pietonne|peatonal)\b"
    r"|(?:days?|tag(?:en?|s)?|zeit(?:en)?|jours?|dias?|lundi|mardi|credi|jeudi|dredi|samedi|dimanche)\b|verbot|interdi|prohib|gesperrt"
)


def is_a_date(text: str) -> bool:
    return bool(_STAMP.fullmatch(text.lower()))


def is_past(text: str) -> bool:
    """Of a date, with day and month in the order that makes it earlier. A year such as 1899 stands for no date."""
    if not is_a_date(text):
        return False
    first, second, third = map(int, re.findall(r"\d+", text)[:3])
    year = third + 2000 * (third < 100)
    day = (first, second, third) if text[:4].isdigit() else (year, min(first, second), max(first, second))
    return (1971, 1, 1) <= day < date.today().timetuple()[:3]


def like_a_place(text: str) -> bool:
    plain = _folded(text)
    return bool(_PLACE.fullmatch(plain)) and not _OUTRIGHT.search(plain)


def like_a_rule_in_a_label(text: str) -> bool:
    return bool(_IN_A_LABEL.search(text))


def like_a_log(text: str) -> bool:
    """A record of work on the meter."""
    return bool(_LOG.search(_folded(text)) or _STAMP.search(text))


def like_times(text: str) -> bool:
    timed = _RANGE.fullmatch(text) or _DAYS.search(_STAMP.sub(" ", _folded(text)))
    return bool(timed) and not like_a_place(text)


def like_a_rule(text: str, naming_kinds: bool) -> bool:
    """`naming_kinds`: a word such as "taxi" or "loading" is enough."""
    plain = _PAYING.sub(" ", _STAMP.sub(" ", _folded(text)))
    if _BANS.search(plain) or _RESERVES.search(plain):
        return not like_a_place(text)
    if _LOG.search(plain) and _STAMP.search(text):
        return bool(re.search(r"\d ?[ap]m\b|\d:\d\d", plain))
    ranged = re.search(r"\d ?[-–] ?\d", plain) and _DAYS.search(plain)
    if ranged or _TERMS.search(plain) or _KEPT.search(plain):
        return not like_a_place(text)
    placed = not naming_kinds or _STREET.search(plain) or like_a_place(text)
    return not placed and not kinds.mentioned(text).isdisjoint(kinds.CLASSES)


def _folded(text: str) -> str:
    text = text.casefold()
    if text.isascii():
        return text
    return "".join(
        letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter)
    )
