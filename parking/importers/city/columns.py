"""Decides what each column of a table holds, by its header and by its values."""

import re
from collections import Counter

from parking.importers.city import contents, figures, headers, kinds, looks, vocabulary
from parking.importers.city.contents import Values
from parking.importers.city.ranges import starts_and_ends
from parking.importers.city.records import Choices, Table

PLACING = ("id", "capacity", "street", "side", "orientation")
# Roles that staff cannot name.
FLAG, DAY_FLAG = "flag", "day_flag"  # yes or no for the kind, or the weekday, that the header names
COUNTED = "counted"  # how many spaces the row has, all of the kind that the header names
OPEN_TO_ALL = "open_to_all"  # yes or no
FEE_ZONE, UNIT = "fee_zone", "unit"  # a price's zone or code; the unit of a limit or a price
ASIDE = "aside"  # of other things, among which a rule may yet be written
LABEL = "label"  # addresses, ids and the like, where only an outright ban or a whole rule counts
ENDED = "ended"  # the date on which a space was removed, or its rules ran out
# A column with more different values than this is no list of kinds, whatever its header says.
_MOST_KINDS = 200
# Headers that are just as often about something else: the state that the city lies in, or a meter's paint.
_DOUBTFUL = r"state?|estado|stato|etat|zustand|toestand|stan|tila|condition|use|usage|uso|in service"
_USERS = r"access|zugang|acces|acceso|users?|nutzer|usagers?|usuarios?"
_SPANISH_ZONES = re.compile(r"azul|verde|naranja", re.IGNORECASE)


def roles(table: Table, choices: Choices, positional: dict[str, list[str]]) -> dict[str, list[str]]:
    """Role: headers. A column that is not listed says nothing."""
    values = {h: Values(h, Counter(filter(None, table.column(h)))) for h in table.headers}
    found = {name: list(given) for name, given in choices.columns.items() if name not in positional}
    used = {header for given in (*positional.values(), *found.values()) for header in given}

    def give(header: str, role: str) -> None:
        used.add(header)
        # What staff have named for a field, or said that the file lacks, stands in place of a guess.
        if role in choices.columns and not (role == "ban" and found[role]):
            role = ASIDE if found[role] and role not in PLACING else ""
        if role:
            found.setdefault(role, []).append(header)

    for name in [name for name in vocabulary.FIELDS if name not in ("lat", "lon", "position")]:
        fitting = [
            h for h in headers.fitting(name, table.headers) if h not in used and _fits(name, values[h])
        ]
        used.update(fitting if name == "orientation" else ())
        for header in fitting if name in vocabulary.REPEATED else fitting[:1]:
            give(header, "max_stay" if name == "hours" and contents.are_lengths(values[header]) else name)
    rest = [values[header] for header in table.headers if header not in used and values[header].usual]
    ranged = starts_and_ends(rest)
    weekdays = [
        each.header for each in rest if headers.is_only_days(each.header) and contents.are_flags(each)
    ]
    for each in rest:
        flagged = DAY_FLAG if each.header in weekdays and len(weekdays) >= 5 else ""
        role = ranged.get(each.header) or flagged or _role(each)
        # Beside the hours of operation, "restricted times" may well be those of a ban.
        doubted = role == "hours" and "hours" in found and headers.speaks_of("rules", each.header)
        doubted = (doubted and not headers.subject(each.header)) or _lacks_its_hours(each.header, role, rest)
        give(each.header, "rules" if doubted else role)
    if "status" in found:  # which knows best whether a space was put back
        found[ENDED] = [header for header in found.get(ENDED, ()) if not kinds.mentioned(header)]
    if counting := _count_of_one_kind(table, found, choices):
        found |= {"capacity": [counting], COUNTED: [counting]}
        for role in (FLAG, "disabled", "charging", "loading"):
            found[role] = [header for header in found.get(role, ()) if header != counting]
    if "street" not in choices.columns:
        labels = [header for header in found.get("street", ()) if _has_a_rule(values[header])]
        found[LABEL] = found.get(LABEL, []) + labels
    return {name: given for name, given in found.items() if given}


def _count_of_one_kind(table: Table, found: dict[str, list[str]], choices: Choices) -> str:
    """A header such as "Number of disabled bays", in a file that counts no other spaces."""
    flags = [h for role in (FLAG, "disabled", "charging", "loading") for h in found.get(role, ())]
    for header in found.get("capacity") or ([] if "capacity" in choices.columns else flags):
        counts = set(table.column(header))
        counted = "capacity" in found or (counts - {"1"} and all(n.isdigit() and n != "0" for n in counts))
        if counted and set(kinds.CLASSES) & (flagged(header) or set()):
            return header
    return ""


def _has_a_rule(values: Values) -> bool:
    return any(map(looks.like_a_rule_in_a_label, values.rows))


def _lacks_its_hours(header: str, role: str, others: list[Values]) -> bool:
    """As an "Evening rate" does, unless a column says when the evening is."""
    if role != "paid" or not headers.speaks_of("night", header) or headers.period(header):
        return False
    return not any(
        headers.speaks_of("night", each.header) and each.share(looks.like_times) for each in others
    )


def _fits(name: str, values: Values) -> bool:
    if name == "street":
        return any(
            re.search(r"[^\W\d]{3}", value) and not re.match("POINT|LINE|POLY|MULTI|{", value)
            for value in values.rows
        )
    if name in ("status", "kind"):
        known = kinds.status_of if name == "status" else kinds.kind_of
        if re.fullmatch(_DOUBTFUL, headers.spelt(values.header)):
            return any(
                known(v) or vocabulary.is_no(v) for v, _ in values.usual if figures.bare(v) in (None, 0, 1)
            )
        if re.fullmatch(_USERS, headers.spelt(values.header)):  # or the way in, or who edited the row
            return values.few and any(
                kinds.kind_of(v) or looks.like_a_rule(v, naming_kinds=True) for v, _ in values.usual
            )
        if name == "kind" and values.share(contents.is_a_rule) > 0.5:
            return True
        return 0 < len(values.rows) <= _MOST_KINDS and values.share(looks.is_a_date) < 0.5
    return bool(values.rows)


def _role(values: Values) -> str:
    """Of a column whose header is none of the usual ones."""
    header, subject = values.header, headers.subject(values.header)
    if values.share(looks.is_a_date) > 0.5:
        return ENDED if headers.speaks_of("ending", header) else "rules" if _dates_a_ban(header) else ""
    some = (flagged(header) or frozenset[str]()) & {"disabled", "charging", "loading"}
    if some and all(value.isdigit() for value, _ in values.usual):  # how many of the row's spaces
        return FLAG
    if subject == "ban" and values.share(vocabulary.is_yes) == 1 and "1" not in values.rows:
        return "ban"  # such as "Snow route: yes"
    if headers.speaks_of("harmless", header) or (not subject and _names_a_place(header)):
        return "rules" if values.share(contents.is_a_rule) > 0.5 else LABEL if _has_a_rule(values) else ""
    if headers.speaks_of("unit", header) and values.share(headers.unit_minutes) > 0.5:
        return UNIT
    allowing = contents.are_flags(values) or values.share(vocabulary.is_allowed)
    if headers.speaks_of("open_to_all", header) and not subject and allowing:
        return OPEN_TO_ALL
    if subject == "ban":
        return "days" if contents.are_days(values) else "ban"
    if set(kinds.CLASSES) & (flagged(header) or set()) and (
        contents.are_flags(values) or values.share(contents.are_times) > 0.5
    ):
        return FLAG
    if contents.are_days(values) and not headers.is_only_days(header):
        return "days"
    timed = headers.speaks_of("times", header) or headers.days(header)
    if subject:
        return _term_role(values, subject, bool(timed))
    if flagged(header) and contents.are_flags(values) and flagged(header) != {"general"}:
        return FLAG
    if contents.are_flags(values) and _names_a_restriction(header):
        return "rules"
    if timed and contents.are_lengths(values):
        return "max_stay"
    if timed and values.share(lambda value: figures.bare(value) is None and figures.amount(value)) > 0.5:
        return "paid"
    if timed and not contents.are_flags(values):
        for_some = kinds.mentioned(headers.spelt(header)) & {kinds.FREE, *kinds.CLASSES}
        return "rules" if for_some or contents.may_be_a_ban(values) else "hours"
    if headers.speaks_of("rules", header) or (
        headers.is_only_days(header) and values.share(vocabulary.is_yes)
    ):
        return "rules"
    return _role_by_values(values)


def _dates_a_ban(header: str) -> bool:
    return headers.subject(header) == "ban" and not re.search(r"last|letzte|dernier|ultim", header.lower())


def _names_a_restriction(header: str) -> bool:
    name = headers.spelt(header)
    for_some = kinds.mentioned(name) & {"disabled", "charging", "loading", "residents", *kinds.GONE}
    return bool(for_some or "privat" in name or looks.like_a_rule(name, naming_kinds=False))


def _term_role(values: Values, subject: str, timed: bool) -> str:
    header = values.header
    explaining = "information" in headers.spelt(header)  # where a disc's hours stand among the prices
    if values.share(contents.are_times) > (0 if explaining else 0.5) and not contents.are_lengths(values):
        return "hours"
    if subject == "limit":
        return "max_stay"
    if timed and headers.speaks_of("times", header) and not values.share(contents.is_a_price):
        return "hours"
    priced = (
        values.share(
            lambda value: contents.is_a_rule(value) or (contents.is_a_price(value) and not value.isdigit())
        )
        > 0.5
    )
    capped = re.search(r"\b(max|maximum|cap)\b", headers.spelt(header))
    return FEE_ZONE if capped or (headers.speaks_of("fee_zone", header) and not priced) else "paid"


def _role_by_values(values: Values) -> str:
    if values.share(lambda value: looks.like_a_rule(value, False) or looks.like_times(value)) > 0.5:
        return "" if not values.few and values.share(figures.is_time_of_day) > 0.5 else "rules"
    if values.share(lambda value: re.fullmatch(r"[-+\d.,; ]+", value)) == 1:
        return "rules" if contents.are_like_limits_or_prices(values) else ""
    if values.few and values.share(contents.has_terms) > 0.5:
        return "rules"
    if re.fullmatch("colou?r", headers.spelt(values.header)) and values.share(_SPANISH_ZONES.search):
        return "kind"
    if headers.speaks_of("meters", values.header) or headers.speaks_of("label", values.header):
        return ASIDE
    if values.few and values.share(kinds.kind_of) > 0.5 and values.share(contents.is_surely_a_kind):
        return "kind"
    return ASIDE


def flagged(header: str) -> kinds.Kind | None:
    """The kind that a header such as "Taxi hours" or "Is motorcycle" names."""
    name = re.sub(
        r"\b(is|has|flag|capacity|count|number of|anzahl|nombre|numero|nb|num|present"
        r"|hours|times?|zeit(en)?|horaires?|horario|y n)\b",
        "",
        headers.spelt(header),
    )
    kind = kinds.kind_of(name)
    return kind if not kinds.leftover(name) else None


def _names_a_place(header: str) -> bool:
    ruled = any(headers.speaks_of(topic, header) for topic in ("times", "rules"))
    return headers.speaks_of("place", header) and not ruled
