"""What a kind or a status means. One that lets a driver park counts only if every word of it is known."""
# ruff: noqa: E501

import re
from functools import lru_cache

from parking.importers.city import vocabulary
from parking.importers.city.vocabulary import MEANINGS, words

Kind = frozenset[str]  # of meanings and of the marks below

CLASSES = ("disabled", "charging", "loading", "reserved", "residents")
GONE = ("removed", "out_of_service", "off_street")
# No fee; a limit whose length another cell must give; a reservation that no hours lift.
FREE, LIMITED, ALWAYS = "free", "limited", "always"

_MARKS = {
    FREE: r"\b(no (fee|charge)|free of charge|unpaid|unmetered|non ?(metered|payant)|(gebu(e)?hren|kosten) ?(frei|los)(e[rs]?)?|free(parking)?|frei(e[rs]?)?|gratuit[eoa]?|gratis|libre|liber[oa]|bezplatn\w+)\b",
    "general": r"\b(no restrictions?|ohne (be|ein)schra(e)?nkung(en)?|sans restrictions?|sin restriccion(es)?|unlimited|no (time )?limit)\b",
    LIMITED: r"\b(dis[ck]|parkscheibe|disque|zone bleue|time ?limit(ed)?|limited( waiting)?|short (stay|term)|kurzzeit\w*)\b",
    ALWAYS: r"\b(permanente?|periodique|at all times|at any time)\b",
}  # fmt: skip
_NEGATION = re.compile(
    r"\b(no|not|non|never|nicht|kein\w*|ohne|pas|sans|sin|ex|former\w*|ehemal\w*)\b|except|ausser\b|ausgenommen"
    r"|\bsauf\b|\bsalvo\b|\b(un(?!load|ter|d\b|iq)|non|nicht|halb|semi)\w|\w(frei|free|los)\b"
)
_LINKS = "and|or|for|by|with|the|on|und|oder|fur|fuer|mit|die|des|et|ou|pour|de|la|les|a|y|para|con"
# Words that change nobody's right to park.
_FILLER = re.compile(
    r"((on ?)?street|strassen(raum)?|curb(side)?|kerb(side)?|voirie|park(ing|en)?|stell|pla(e)?tze?|platz|spaces?|bays?"
    r"|stalls?|spots?|zones?|zona|areas?|places?|emplacements?|stationnement|plazas?|aparcamiento|estacionamiento"
    r"|single|double|dual|twin|multi|head|station|machine|smart|display|phone|cell|mobile|holders?|badge|only|nur"
    r"|seulement|uniquement|solo|vehicles?|vehicules?|vehiculos?|fahrzeuge?|cars?|pkw|autos?|persons?|people|personnes?"
    r"|personas?|tour|shared|mixte|rotatif|parallel|perpendicular|diagonal|angled?|la(e)?ngs|quer|schra(e)?g"
    r"|longitudinal|normalise|marked|point|wa(e)?hrend|while|sowie|auch|required|erforderlich|allowed|permitted|use)+"
    r"|ips|parkeon|flowbird|strada|stelio|cale|duncan|mac ?kay|pom|siemens|hectronic|m[35]|cwt|ss|ms"
    rf"|{_LINKS}"
)
# These leave something unsaid, unless another word gives a meaning: shared with whom?
_INCOMPLETE = re.compile(
    r"shared|mixte|rotatif|holder|badge|tour|station\b|machine|display|phone|required|erforderlich"
)
_ANY_MEANING = re.compile("|".join((*_MARKS.values(), *MEANINGS.values())))
_RESERVED_FOR = re.compile(r"\breserv\w*")


@lru_cache(maxsize=20_000)
def kind_of(value: str) -> Kind | None:
    """None where it is unknown or negated."""
    found, rest = _taken_apart(value)
    if len(value) > 300 or not words(value) or _NEGATION.search(rest):
        return None
    if not leftover(value):
        empty = _INCOMPLETE.search(rest) or re.fullmatch(rf"(({_LINKS}|only|nur|solo) ?)+", rest)
        return found or (None if empty else frozenset({"general"}))
    # Whatever else it says, such a space is offered to nobody.
    shut = found & {*GONE, "reserved"}
    return shut if shut and not re.search(r"\d", rest) else None


def status_of(value: str) -> Kind | None:
    if vocabulary.is_yes(value) or vocabulary.is_no(value):
        return frozenset({"general" if vocabulary.is_yes(value) else "out_of_service"})
    if words(value.lower()) == "disabled":  # switched off, or for badge holders
        return None
    negated = re.fullmatch(r"(?:not|non|nicht|pas|no) ?(?:yet |longer |mehr )?(.+)", words(value.lower()))
    if negated and re.fullmatch(MEANINGS["general"], negated[1]):
        return frozenset({"out_of_service"})
    kind = kind_of(value) if mentioned(value) else None
    return kind and (kind - {FREE} or frozenset({"general"}))  # a sensor's "free" is no price


def chief(kind: Kind | None) -> str:
    return next((meaning for meaning in MEANINGS if meaning in kind), "general") if kind else ""


def leftover(text: str) -> list[str]:
    """The words of it that are not known."""
    return [word for word in _taken_apart(text)[1].split() if len(word) > 40 or not _FILLER.fullmatch(word)]


def may_be_named(text: str) -> bool:
    """A quick first look, for columns in which every row has its own text."""
    return bool(_ANY_MEANING.search(words(text)))


def mentioned(text: str) -> Kind:
    """The meanings that some word of it has, whatever the others say."""
    return _taken_apart(text)[0]


@lru_cache(maxsize=20_000)
def _taken_apart(value: str) -> tuple[Kind, str]:
    """Its meanings, and the words that are left. A word with a negation in it is left."""
    text, found = words(value), set[str]()
    for meaning, pattern in (*_MARKS.items(), *MEANINGS.items()):

        def taken(match: re.Match[str], meaning: str = meaning, pattern: str = pattern) -> str:
            if _NEGATION.search(re.sub(pattern, "x", match[0])):
                return match[0]
            if meaning != "reserved" or not (found & set(CLASSES) and _RESERVED_FOR.fullmatch(match[0])):
                found.add(meaning)
            return " "

        if re.search(pattern, text):
            text = re.sub(rf"\b\w*?(?:{pattern})\w*", taken, text)
    if re.search(MEANINGS["residents"], words(value)) and not re.search(
        MEANINGS["reserved"], _RESERVED_FOR.sub("", words(value))
    ):
        found.discard("reserved")
    if found & {"disabled", "charging", "loading"} and not re.search("resid|wohner", words(value)):
        found.discard("residents")  # a disabled person's permit is no resident's
    return frozenset(found), text
