"""What a header says of its column, even when its words are run together or cut short."""
# ruff: noqa: E501

import re
from dataclasses import replace
from functools import lru_cache

from parking.importers.city.vocabulary import FIELDS, REPEATED, words
from parking.rules.grammar.reader import read
from parking.rules.spans import Span

# A Shapefile keeps this many characters of a header.
_CUT_AT = 10
# The words into which a run of letters is split. A word that was cut short becomes the first that it begins.
_WORDS = """
parking park meter metered meters start end space spaces bay stall spot street road name number id no nr num code type kind
category class status state active inactive ev flag hours hour hourly hrs hr time times timed limit limited max maximum min minutes
mins stay duration pay paid payment policy rate rates fee price pricing cost charge tariff range zone area sub tow away
towaway stopping standing waiting cleaning sweeping operation operating operational op enforcement enforced controlled
restriction restrictions restricted regulation rule rules days day begin finish from to until of in on off
effect effective weekday weekend monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun
permit permits valid resident residents disabled handicap loading charging station valet taxi food service tour bus
free base per total date installed install created edit edited update updated survey modified last user description desc location
address capacity count side length width head model vendor manufacturer district block face peak rush text sign color
colour cap amount transaction occupied occupancy arrival departure latitude longitude comments notes condition unit only for
gebuhren gebuehren gebuhr pflichtig hochst hoechst dauer zeit zeiten raum bewirtschaftung bewirtschaftungs verbot halt
halte stell platz scheibe schein bewohner ausweis beginn ende von bis tage preis tarif stunde stunden minuten art typ
information reinigung strassen nutzung nutzungs beschrankung bemerkung kapazitat betriebs datum regelung
duree horaire horaires heure heures debut fin jours prix stationnement interdit interdiction maximale regime
horario hora horas inicio dias tarifa precio duracion maxima tiempo maximo estacionamiento prohibido tipo plaza estado
""".split()  # noqa: SIM905
_KNOWN = frozenset(_WORDS)

_SUBJECTS = {
    "ban": r"\btow(away|ing)?\b|\bno (park|stop|stand|wait)\w*|clearway|clean|sweep|valet|food service|prohib|\bbans?\b|(peak|rush) (hours?|period)|verbot|reinigung|kehr(zeit|tag)|interdi|nettoyage|limpieza|\bsnow",
    "limit": r"\blimit|\blim\b|\bstay\b|duration|dauer|duree|duracion|durata|\bmax\w* (\w+ )?(time|hours?|hrs?|min\w*|zeit)\b|(tiempo|temps) max|estancia",
    "price": r"\b(rates?|fees?|prices?|pricing|costs?|charges?|charged|pay|paid|payment|preis|prix|precio|payant|pago|entgelt|kosten)\b|tarif|gebu(e)?hr|park ?schein",
}  # fmt: skip
_TOPICS = {
    "times": r"\b(hours?|hrs|times?|timing|period|schedule|heures?|horas?|plage|stunden|minutes|minuten)\b|zeit|horair|horario|enforce|in effect",
    "days": r"\b(days?|tage?|jours?|dias?)\b|wochentag",
    "start": r"\b(start\w*|begin\w*|from|opens?|von|ab|debut|desde|inicio)\b",
    "end": r"\b(ends?|ende|finish|to|until|till|closes?|bis|fin|hasta)\b",
    "rules": r"\b(polic(y|ies)|rules?|regles?|normas?)\b|regulat|regulac|(?<!un)restri[ck]|season|saison|temporada|regelung|reglement|schra(e)?nkung|exception",
    # Whose times they are.
    "control": r"operat|\bop\b|control|enforce|effect|bewirtschaftung|geltung|gu(e)?ltig|betrieb|regulad",
    "meters": r"^(parking )?meter(ed)? \w|^parking meters?$|\bmeter (id|no|number|type)\b|pay ?station|horodateur|park ?schein ?automat|parkuhr|parquimetro|parcmetre|^psa (nr|id|nummer)$",
    # How or where one pays, and not how much.
    "fee_zone": r"\b(zone|zona|area|subzone|code|band|type|class|category|tier|max|maximum|cap)\b|(zone|gebiet|gruppe)$",
    "night": r"evening|night|abend|nacht|\bsoir|\bnuit|noche|nocturn",
    "ending": r"remov|retire|decommis|delet|abbau|abgebaut|\bbaja\b|suppression|expir|valid (until|to)|gu(e)?ltig bis|^(end date|date (de )?fin|fecha (de )?fin|end ?datum)$",
    "unit": r"\b(units?|uom|einheit|unite|unidad)$",
    "open_to_all": r"\b(public|publico|(o|oe)ffentlich|allowed|permitted|erlaubt|autorise|permitido)$|^(parking|parken|stationnement|aparcamiento|estacionamiento)$",
    "place": r"\b(street|road|address|addr|adresse?|location|locator|lage|standort|site|corner|between|ort|rue|voie|calle|direccion|ubicacion|city|town|block|near\w*|landmark|intersection|highway)\b|strasse",
    "label": r"\b(name|nom|nombre|label|title|zone|zona|bezeichnung|libelle|layer)\b",
    # Nothing that a driver must obey, whatever other words the header has.
    "harmless": r"\b(id|ids|nr|num|number|nummer|numero|key|oid|guid|uuid|ref|url|link|photo|image|by|route|phone|app|methods?|cards?|options?)$|^(id|numero)\b|\w no$|identif|\b(dates?|datum|fecha|year|jahr|annee|timestamp|time zone|timezone)\b|datum$|install|creat|\bedit|updat|modif|\blast\b|survey|erhebung|erfass|aktualis|releve|inspect|purchas|census|\btract\b|\bcoins\b|\bmu(e)?nzen|^(cash |coin )?collection|leerung|wartung|maintenance|entretien|recaudacion|sync|district|bezirk|ortsteil|stadtteil|arrondissement|quartier|barrio|distrito|borough|\bward\b|neighbo|county|jurisdic|vendor|manufact|\bmake|\bmodel|hersteller|fabrica|marque|supplier|operator|betreiber|\b(length|width|height|weight|speed|heading|bearing|rotation|azimuth|angle|version|serial|seriennummer|feet|shape|surface|power|source|accuracy|land use|disclaimer|grace|minimum|no return|total (cost|no park\w*)|(permit|resident) (rate|fee|price)|(replacement|maintenance|repair|unit) cost|(pay|payment) (type|by))\b|la(e)?nge$|breite|longueur|largeur|fla(e)?che|\bpost ?code|\w (spaces|count)$",
}  # fmt: skip
_DAYS = {
    "Mo-Fr": r"weekdays?|wkd|wkdy|mf|m f|mon fri|mo fr|monday friday|semaine|laborables?",
    "Mo-Sa": r"werktags?|mon sat|mo sa",
    "Sa-Su": r"weekends?|wochenende|sat sun",
    "Mo": r"mon?|monday|montags?|lun|lundi|lunes",
    "Tu": r"tue?s?|tuesday|di|dienstags?|mardi|martes",
    "We": r"wed?|wednesday|mi|mittwochs?|mercredi|miercoles",
    "Th": r"thu?|thurs?|thursday|do|donnerstags?|jeudi|jueves",
    "Fr": r"fri?|friday|freitags?|vendredi|viernes",
    "Sa": r"sat?|saturdays?|samstags?|samedi|sabados?",
    "Su": r"sun?|sundays?|so|sonntags?|dimanche|domingos?",
}
_HOURS = re.compile(r"\b(\d\d?) ?([ap])m? (?:to )?(\d\d?) ?([ap])?m?\b|\b(\d\d?) (?:bis |to )?(\d\d?)\b")


@lru_cache(maxsize=5000)
def spelt(header: str) -> str:
    """Its words, one by one, with no case or accents."""
    pieces = re.sub(r"(?<=\d)(?=[a-z]{3})|(?<=[a-z])(?=\d)", " ", words(header)).split()
    last = len(pieces) - 1 if len(header.encode()) == _CUT_AT or len(header) == _CUT_AT else -1
    if last > 0 and pieces[last - 1 :] == ["no", "pa"] and pieces[0] == "park":
        pieces[last] = "pay"
    return " ".join(" ".join(_split(piece, at == last) or [piece]) for at, piece in enumerate(pieces))


@lru_cache(maxsize=5000)
def _split(letters: str, cut: bool) -> tuple[str, ...] | None:
    """Into the fewest known words."""
    if letters in _KNOWN:
        return (letters,)
    if cut and len(letters) > 1 and (whole := next((w for w in _WORDS if w.startswith(letters)), None)):
        return (whole,)
    ways = [
        (letters[:at], *rest)
        for at in range(min(len(letters) - 1, 20), 1, -1)
        if letters[:at] in _KNOWN and (rest := _split(letters[at:], cut))
    ]
    return min(ways, key=len, default=None)


def fitting(field: str, headers: list[str]) -> list[str]:
    """The headers by which cities name that field, the likeliest first."""
    numbered = r" \d$" if field in REPEATED else "^$"
    spellings = {h: (words(h), words(h.lower()), re.sub(numbered, "", spelt(h))) for h in headers}
    patterns = filter(None, FIELDS[field][1].split("; "))
    return list(
        dict.fromkeys(
            h for pattern in patterns for h in headers if any(re.fullmatch(pattern, s) for s in spellings[h])
        )
    )


def names_a_space(header: str) -> bool:
    """Whether it is the id of a bay or a meter, and not merely of a row."""
    return bool(re.fullmatch(FIELDS["id"][1].split("; ")[0] + "|pole( id)?|post id", spelt(header)))


def speaks_of(topic: str, header: str) -> bool:
    return bool(re.search(_TOPICS[topic], spelt(header)))


def subject(header: str) -> str:
    """Whether it speaks of a "ban", a "limit" or a "price"."""
    return next((name for name, pattern in _SUBJECTS.items() if re.search(pattern, spelt(header))), "")


def cause_of_ban(header: str) -> str:
    """That which ties "Cleaning day" to "Cleaning hours", and not to "Tow-away hours"."""
    found = re.search(_SUBJECTS["ban"], spelt(header))
    return found[0] if found else header


def days(header: str) -> str:
    """Those that it names, such as "Sa" for SAT_RATE."""
    found, text = [], spelt(header)
    for name, pattern in _DAYS.items():
        text, count = re.subn(rf"\b({pattern})\b", "", text)
        found += [name] * bool(count)
    return ",".join(found)


def is_only_days(header: str) -> bool:
    return bool(re.fullmatch("|".join(_DAYS.values()), spelt(header)))


def period(header: str) -> tuple[Span, ...]:
    """The days and hours that it names, as in "Rate Sat 9am-6pm"."""
    hours = ""
    if found := _HOURS.search(spelt(header)):
        start, half, end, end_half, *plain = found.groups()
        if start:
            hours = f"{start}{half}m-{end}{end_half or 'p'}m"
        elif int(plain[0]) < int(plain[1]):
            hours = "{}:00-{}:00".format(*plain)
    clauses = read(text, "times") if (text := f"{days(header)} {hours}".strip()) else None
    return tuple(span for clause in clauses or () for span in clause.spans)


def number(header: str) -> str:
    """That which ties RATE2 to START2 and END2."""
    found = re.findall(r"\b\d\b", _HOURS.sub("", spelt(header)))
    return found[0] if found else ""


def unit_minutes(header: str) -> float | None:
    """The length of time that it names, as in "Limit (hrs)" or "Price per 30 min"."""
    units = {
        r"sec\w*|sek\w*": 1 / 60,
        r"min|mins|minut\w+|mn": 1,
        r"h|hrs?|hours?|hourly|std|stunden?|heures?|horas?": 60,
        r"day|days|daily|tag|tage|jours?|dias?": 24 * 60,
        r"month|monthly|monat": 30 * 24 * 60,
    }
    for pattern, minutes in units.items():
        if found := re.search(rf"\b(?:([1-9]\d*) ?)?(?:{pattern})\b", spelt(header)):
            return minutes * int(found[1] or 1)
    return None


def within(spans: tuple[Span, ...], named: tuple[Span, ...]) -> tuple[Span, ...]:
    """Times that give no days, or no hours, take those of `named`."""
    always = Span()
    narrowed = []
    for span in spans or (always,):
        for other in named or (always,):
            timed = other if (span.start_minute, span.end_minute) == (0, always.end_minute) else span
            narrowed.append(
                replace(
                    other if span == always else span,
                    days=other.days if span.days == always.days else span.days,
                    start_minute=timed.start_minute,
                    end_minute=timed.end_minute,
                )
            )
    return tuple(dict.fromkeys(narrowed)) if spans or named else ()
