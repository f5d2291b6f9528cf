"""Reads a rule's text: words into tokens, tokens into parts, and parts into clauses."""

import re
from dataclasses import replace
from functools import lru_cache

from parking.rules.grammar.clauses import Clause, Topic
from parking.rules.grammar.cursor import AmbiguousError, Cursor, UnreadError, require
from parking.rules.grammar.cutouts import without
from parking.rules.grammar.doubts import clause_in_doubt, text_in_doubt
from parking.rules.grammar.parts import Mark, Part, Term
from parking.rules.grammar.scanner import scan
from parking.rules.grammar.schedule import schedule
from parking.rules.grammar.sentences import find_clauses
from parking.rules.grammar.terms import combine
from parking.rules.grammar.tokens import Token, readings
from parking.rules.spans import Span

LONGEST_TEXT = 600
# What a text of one word says in each kind of column.
_ANSWERS: dict[Topic, dict[str, tuple[Clause, ...]]] = {
    "ban": {"yes": (Clause(ban=True),), "no": (), "none": (), "blank": (), "dash": (), "unrestricted": ()},
    "price": {"yes": (Clause(paid=True),), "no": (Clause(paid=False),)},
    "limit": {"no": (Clause(unlimited=True),), "none": (Clause(unlimited=True),), "blank": (), "dash": ()},
    "times": {"none": (), "blank": (), "dash": ()},
}


def read(text: str, topic: Topic = "") -> tuple[Clause, ...] | None:
    """None unless every word was understood, and in one way only. Empty if the text says nothing."""
    text = " ".join(text.split())
    return _read(text, topic) if len(text) <= LONGEST_TEXT else None


@lru_cache(maxsize=8192)
def _read(text: str, topic: Topic) -> tuple[Clause, ...] | None:
    if not text:
        return ()
    found = set()
    for reading in readings(text):
        if len(reading.tokens) == 1 and (answer := _answer(reading.tokens[0], topic)) is not None:
            return answer
        try:
            require(not re.fullmatch(r"\W*[^\W\d]\W*", text))  # a lone letter is a code, and no day
            found.add(_clauses(scan(Cursor(reading, topic)), topic))
        except AmbiguousError:
            return None
        except UnreadError:
            continue
    return found.pop() if len(found) == 1 else None


def _answer(token: Token, topic: Topic) -> tuple[Clause, ...] | None:
    kinds = set(token.meanings)
    if topic == "ban" and (flag := re.fullmatch(r"([01])([.,]0+)?", token.text)):
        kinds = {"yes" if flag[1] == "1" else "no"}
    return next((answer for kind, answer in _ANSWERS.get(topic, {}).items() if kind in kinds), None)


def _clauses(parts: list[Part], topic: Topic) -> tuple[Clause, ...]:
    groups = find_clauses(parts)
    clauses: list[Clause] = []
    for group in groups:
        if (clause := combine(group)) is None:
            raise UnreadError
        clause = _in_column(replace(clause, spans=_spans(group, clauses)), topic)
        require(not clause_in_doubt(group, clause, topic))
        clauses.append(clause)
    require(len(clauses) == 1 or not text_in_doubt(groups, clauses))
    require(_speaks_of(topic, clauses))
    return tuple(clauses)


def _spans(group: list[Part], earlier: list[Clause]) -> tuple[Span, ...]:
    times = [part for part in group if not isinstance(part.meaning, Term)]
    if [part.meaning for part in times] != [Mark("otherwise")]:
        return tuple(schedule(times)) if times else ()
    require(earlier and all(clause.spans for clause in earlier))
    rest = without([Span()], [span for clause in earlier for span in clause.spans])
    # A rule cannot hold on the holidays of some weekdays alone.
    require(rest and not any(span.holidays and span.days != Span().days for span in rest))
    return tuple(rest)


def _in_column(clause: Clause, topic: Topic) -> Clause:
    """Bare times in a column of bans are those of a ban, and in a column of fees those of a fee."""
    if clause != Clause(clause.spans, exempt=clause.exempt):
        return clause
    return replace(clause, ban=topic == "ban", paid=True if topic == "price" else None)


def _speaks_of(topic: Topic, clauses: list[Clause]) -> bool:
    """A text with nothing on its column's subject was most likely misread, as a limit of "1-2 h" is."""
    if any(clause.ban or clause.only_for for clause in clauses):
        return True
    if topic == "limit":
        return any(clause.max_stay_minutes or clause.unlimited for clause in clauses)
    if topic == "price":
        return any(clause.paid is not None for clause in clauses)
    return topic != "ban"
