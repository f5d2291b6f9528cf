"""What one cell says, given what its column holds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from parking.importers.city import columns, contents, figures, headers, kinds, looks, vocabulary
from parking.importers.city.kinds import Kind
from parking.importers.city.vocabulary import is_blank, is_no, is_unknown, is_yes
from parking.rules.grammar.clauses import Clause, Topic
from parking.rules.grammar.reader import read
from parking.rules.rule import permit
from parking.rules.spans import Span
from parking.rules.tariff import Step, Tariff

ANY_RESIDENT = permit("residents")  # until the row names the permits
# Marks, beside those of a kind: a price that is not given; both a ban and parking, at times not given.
UNPRICED, MIXED = "unpriced", "mixed"
_SHORTEST_LIMIT_MINUTES, _LONGEST_LIMIT_MINUTES, _LONGEST_TEXT = 3, 7 * 24 * 60, 300
_TOPICS: dict[str, Topic] = {"paid": "price", "max_stay": "limit", "ban": "ban"}
_TIMES = ("hours", "days", "free_hours", "timed_hours", columns.FLAG, "disabled", "charging", "loading")
_NAMED_BAYS = re.compile(r"loading|charging|ladezone|ladesa|livraison|carga y|taxi ?(rank|stand)")
_HOW_MANY = re.compile(r"^\d\d? (?=behindert|disabled|(places?|plazas?) pmr)", re.IGNORECASE)
_PRICE_CODE = re.compile(r"(tariff?|tarifa|zone|zona|band) \w{1,2}")


@dataclass(frozen=True)
class Said:
    clauses: tuple[Clause, ...] = ()  # each has terms
    times: tuple[Span, ...] = ()  # for which the cell gives no terms
    kind: Kind = frozenset()
    permits: tuple[str, ...] = ()
    time_of_day: str = ""  # a start or an end
    unread: str = ""
    note: str = ""
    quoted: str = ""  # the cell, where it means little without another


NOTHING = Said()


@dataclass(eq=False)
class Column:
    header: str
    role: str
    chosen: Mapping[str, str]  # the words of a value: the meaning that staff gave it
    unit_minutes: float | None = None  # of a bare limit, or that a bare price buys
    in_minutes: bool = False  # whether a bare time of day counts from midnight
    few_values: bool = True
    has_prices: bool = False
    are_flags: bool = False  # 1 is yes, and not an hour
    _said: dict[str, Said] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.period, self.number = headers.period(self.header), headers.number(self.header)
        self.days = headers.days(self.header)
        metered = "price" if headers.speaks_of("meters", self.header) else ""
        # What its times are the times of.
        self.subject = {"ban": "ban", "paid": "price", "max_stay": "limit"}.get(self.role) or (
            headers.subject(self.header) or metered
        )
        if self.role == "hours" and self.subject == "ban":
            self.subject = ""  # as staff have said
        self.cause = headers.cause_of_ban(self.header) if self.subject == "ban" else self.subject

    def says(self, text: str) -> Said:
        if text not in self._said:
            self._said[text] = NOTHING if is_blank(text) and self.role != "paid" else self._read(text)
        return self._said[text]

    def quoted(self, text: str) -> str:
        return " ".join(f"{self.header.replace(': ', ' ')}: {text}".split())[:_LONGEST_TEXT].strip()

    def _read(self, text: str) -> Said:
        if self.role in ("status", "kind", "timed_kind", "rules", "notes", columns.ASIDE):
            if self.chosen and (meaning := self.chosen.get(vocabulary.words(text.lower()))):
                return of_kind(frozenset({meaning}))
            found = self._status(text) if self.role == "status" else self._words(text)
        elif self.role == columns.LABEL:
            found = self._words(text) if looks.like_a_rule_in_a_label(text) else NOTHING
        elif self.role == columns.ENDED:
            found = self._ended(text)
        elif self.role == columns.COUNTED:
            found = of_kind(columns.flagged(self.header) or frozenset())
        elif self.role == "paid":
            found = self._fee(text)
        elif self.role == "max_stay":
            found = self._limit(text)
        elif self.role == "permit":
            found = _permits(text)
        elif self.role == columns.FEE_ZONE:
            found = (
                NOTHING if is_no(text) or kinds.FREE in kinds.mentioned(text) else Said((Clause(paid=True),))
            )
        elif self.role in ("start", "end"):
            return Said(time_of_day=figures.time_of_day(text, self.in_minutes))
        else:
            found = self._times(text)
        if found and found.kind & {kinds.LIMITED, MIXED}:
            return replace(found, quoted=self.quoted(text))
        return found or Said(unread=self.quoted(text))

    def _grammar(self, text: str) -> Said | None:
        clauses = read(text, "times" if self.role in _TIMES else _TOPICS.get(self.role, ""))
        # "Except residents" leaves out from what they are excepted.
        if not clauses or all(each.exempt and not _restricts(each) for each in clauses):
            return None
        times = (span for each in clauses if not each.has_terms for span in each.spans or [Span()])
        return Said(tuple(each for each in clauses if each.has_terms), tuple(times))

    def _ended(self, text: str) -> Said | None:
        if not looks.is_past(text):
            return NOTHING
        gone = "removed" in kinds.mentioned(headers.spelt(self.header))
        return of_kind(frozenset({"removed"})) if gone else None

    def _status(self, text: str) -> Said | None:
        kind = kinds.status_of(text)
        return of_kind(kind) if kind else None

    def _words(self, text: str) -> Said | None:
        loose = self.role in ("notes", columns.ASIDE, columns.LABEL)
        if self.role == "kind" and is_yes(text) and re.match("acces|zugang", self.header.lower()):
            return NOTHING
        if (loose or self.role == "rules") and is_no(text):
            return NOTHING
        if loose and self.role != columns.LABEL and not self._suspect(text):
            return Said(note=text) if self.role == "notes" and not looks.like_a_log(text) else NOTHING
        name, _, when = text.partition("@")
        name = _HOW_MANY.sub("", name)
        times = read(when.strip(" ()"), "times") if when else ()
        kind = None if loose and kinds.leftover(name) else kinds.kind_of(name.strip())
        if kind and times is not None and not any(t.has_terms for t in times):
            said, spans = of_kind(kind), tuple(span for each in times for span in each.spans)
            return replace(said, clauses=tuple(replace(each, spans=spans) for each in said.clauses))
        found = self._grammar(text)
        return found if found and not found.times else None

    def _suspect(self, text: str) -> bool:
        if re.fullmatch(r"\d+[a-z]", text.lower()) and self.role == columns.ASIDE:
            return False  # a code, as the rest of its column shows
        if looks.like_a_rule(text, naming_kinds=False):
            return True
        if not (self.few_values or self.role == "notes") or looks.like_a_log(text):
            return False
        if looks.like_a_place(text):
            return False
        if self.few_values and contents.restricts(text):
            return True
        if not kinds.may_be_named(text):
            return False
        if contents.is_surely_a_kind(text):
            return True
        if headers.speaks_of("label", self.header):
            return "disabled" in kinds.mentioned(text) or bool(_NAMED_BAYS.search(vocabulary.words(text)))
        return (
            not contents.is_doubtful(text)
            and len(kinds.leftover(text)) <= 3
            and looks.like_a_rule(text, naming_kinds=True)
        )

    def _times(self, text: str) -> Said | None:
        if self.role == columns.OPEN_TO_ALL:
            return NOTHING if vocabulary.is_allowed(text) else None
        if is_no(text):
            not_free = self.role == columns.FLAG and columns.flagged(self.header) == {kinds.FREE}
            return Said((Clause(paid=True),)) if not_free else NOTHING
        if self.role == columns.DAY_FLAG:
            return Said(times=self.period) if is_yes(text) else None
        if self.role in ("hours", "ban", "days", "free_hours", "timed_hours"):
            if self.role == "hours" and kinds.FREE in (kinds.kind_of(text) or ()) and self.days:
                return NOTHING
            return None if is_yes(text) or figures.bare(text) is not None else self._grammar(text)
        kind = columns.flagged(self.header) if self.role == columns.FLAG else frozenset({self.role})
        said = of_kind((kind or frozenset()) | {kinds.ALWAYS})
        if is_yes(text) or kinds.kind_of(text) == kind:
            return said
        found = self._grammar(text) if figures.bare(text) is None else None
        if not found or found.clauses:
            return None
        return replace(said, clauses=tuple(replace(each, spans=found.times) for each in said.clauses))

    def _fee(self, text: str) -> Said | None:
        if is_blank(text) or vocabulary.words(text.lower()) == "none":
            return Said(kind=frozenset({UNPRICED})) if self.has_prices or is_unknown(text) else NOTHING
        number = figures.amount(text)
        if is_no(text) or (number and not float(number)):
            return Said((Clause(paid=False),))
        coded = _PRICE_CODE.fullmatch(text.lower())
        if coded or is_unknown(text) or (is_yes(text) and not (number and self.has_prices)):
            return Said((Clause(paid=True),))
        if number:
            return Said((Clause(paid=True, tariff=self._tariff(text, Decimal(number))),))
        kind = kinds.kind_of(text)
        return self._grammar(text) or (of_kind(kind) if kind and kind != {"general"} else None)

    def _tariff(self, text: str, amount: Decimal) -> Tariff | None:
        if not self.unit_minutes:
            return None
        named = [each.tariff.currency for each in read(text, "price") or () if each.tariff]
        cents = figures.bare(text) and re.search(r"\b(cents?|ct|pence)\b", headers.spelt(self.header))
        step = Step(amount / 100 if cents else amount, round(self.unit_minutes))
        return Tariff((step,), next(iter(named), ""))

    def _limit(self, text: str) -> Said | None:
        if (number := figures.bare(text)) is not None and not self.are_flags:
            minutes = round(number * (self.unit_minutes or 1))
            plausible = _SHORTEST_LIMIT_MINUTES <= minutes <= _LONGEST_LIMIT_MINUTES
            return Said((Clause(max_stay_minutes=minutes),)) if plausible else None if number else NOTHING
        if is_no(text):
            return Said((Clause(unlimited=True),))
        if is_yes(text):
            return Said(kind=frozenset({kinds.LIMITED}))
        found = self._grammar(text)
        return found if found and found.clauses else None


def of_kind(kind: Kind) -> Said:
    if "no_parking" in kind and kind & {"general", "paid", kinds.FREE, kinds.LIMITED}:
        kind = kind - {"no_parking"} | {MIXED}
    # Paid or limited for the public, and free for residents.
    shared = "residents" in kind and kind & {"paid", kinds.LIMITED}
    users = [name for name in kinds.CLASSES if name in kind and not (shared and name == "residents")]
    clauses = [Clause(only_for=(ANY_RESIDENT if name == "residents" else name,)) for name in users]
    if "no_parking" in kind and not users:
        clauses.append(Clause(ban=True))
    elif "no_parking" in kind:  # for them, or for all but them
        kind |= {MIXED}
    if "paid" in kind or kinds.FREE in kind:
        clauses.append(Clause(paid="paid" in kind))
    return Said(tuple(clauses), kind=kind)


def _restricts(clause: Clause) -> bool:
    return bool(clause.ban or clause.paid or clause.max_stay_minutes or clause.only_for)


def _permits(text: str) -> Said | None:
    if is_no(text):
        return NOTHING
    if is_yes(text):
        return Said(permits=(ANY_RESIDENT,))
    if is_unknown(text) or looks.like_a_rule(text, naming_kinds=False) or looks.like_times(text):
        return None
    zones = re.split(r"[,;/&+|]| (?:and|or|und|oder|et|ou|y) ", text.casefold())
    names = (re.sub(r"^(zone|zona|area|permit) ", "", zone.strip()) for zone in zones)
    return Said(permits=tuple(permit(name) for name in names if name))
