"""Turns all of a text's tokens into parts, or fails."""

from dataclasses import replace

from parking.rules.grammar.cursor import Cursor, UnreadError, require
from parking.rules.grammar.days import read_days, read_season
from parking.rules.grammar.hours import read_hours
from parking.rules.grammar.limits import DAY_LONG, bare_minutes, read_limit
from parking.rules.grammar.parts import Days, Gap, Hours, Mark, Meaning, Part, Period, Season, Term, of_type
from parking.rules.grammar.prices import read_price
from parking.rules.grammar.users import read_users

_GAPS = {
    "colon": Gap.COLON,
    "dash": Gap.NONE,
    "and": Gap.AND,
    "or": Gap.OR,
    "slash": Gap.SLASH,
    "comma": Gap.COMMA,
    "open": Gap.COMMA,
    "close": Gap.COMMA,
    "stop": Gap.STOP,
    "remark": Gap.NONE,
    "public": Gap.NONE,
}
_WORDS: dict[str, tuple[Meaning, ...]] = {
    **{kind: (Term(kind),) for kind in ("ban", "free", "paid", "unlimited", "disc", "only", "parking")},
    **{kind: (Mark(kind),) for kind in ("except", "including", "otherwise", "overnight")},
    "unrestricted": (Term("unlimited"),),
    "reserved": (Term("only"),),
    "night_ban": (Term("ban"), Mark("overnight")),
    "not_holidays": (Mark("except"), Days(holidays=True)),
}
_YES = {"ban": Term("ban"), "price": Term("paid")}
_ABBREVIATION_LETTERS = 5


def scan(cursor: Cursor) -> list[Part]:
    texts = [token.text for token in cursor.tokens]
    require(texts.count("(") == texts.count(")") and not cursor.sees("dash", "and", "or", "slash"))
    parts: list[Part] = []
    while True:
        before = cursor.peek(-1)
        gap = _gap(cursor)
        dashed = cursor.sees("dash", ahead=-1)
        if cursor.sees("end"):
            # A text that ends in the air was cut short.
            require(
                parts
                and (cursor.peek(-1) is before or cursor.sees("stop", "close", "remark", "public", ahead=-1))
            )
            if any("public" in token.meanings for token in cursor.tokens):
                require(not any(term.users or term.kind == "ban" for term in of_type(Term, parts)))
            return _settle_day_long(parts, cursor)
        if parts and not gap and _mark_before(parts, cursor):
            continue
        meanings = _meanings(cursor, parts[-1].meaning if parts and not gap else None)
        if parts:
            require(_may_follow(parts[-1].meaning, meanings[0], before.text if dashed else None))
        if parts and before.dotted and not gap:
            gap = _full_stop(before.text, parts[-1].meaning, meanings[0])
        parts += [Part(gap if parts else Gap.NONE, meanings[0]), *(Part(Gap.NONE, m) for m in meanings[1:])]


def _gap(cursor: Cursor) -> Gap:
    kinds = []
    while kind := next((kind for kind in _GAPS if cursor.sees(kind)), None):
        kinds.append(kind)
        cursor.at += 1
    gaps = {_GAPS[kind] for kind in kinds}
    if kinds == ["colon", "open"]:
        return Gap.COLON
    return Gap.AND if gaps == {Gap.COMMA, Gap.AND} else max(gaps, default=Gap.NONE)


def _may_follow(before: Meaning, after: Meaning, dashed_word: str | None) -> bool:
    """`dashed_word` is the last of the part before, where a dash lies between the two."""
    if before in (Mark("except"), Mark("including")):
        return not isinstance(after, Term)  # "not no parking"
    if dashed_word is None:
        return True
    if isinstance(before, Hours) and isinstance(after, Term):
        return not (after.minutes and "h" in dashed_word)  # "2h - 8h-18h"
    return not all(isinstance(each, Days | Season | Period) for each in (before, after))  # "Tue-Nov"


def _full_stop(word: str, before: Meaning, after: Meaning) -> Gap:
    """After a short word it may only mark an abbreviation, as in "Mo.-Fr. 8-18"."""
    if isinstance(before, Season) and not word.isalpha():  # "31.10."
        return Gap.NONE
    if len(word) > _ABBREVIATION_LETTERS or not word.replace(" ", "").isalpha():
        return Gap.STOP
    return Gap.COMMA if isinstance(after, Term) or type(before) is type(after) else Gap.NONE


def _meanings(cursor: Cursor, touching: Meaning | None) -> tuple[Meaning, ...]:
    if code := cursor.take("code"):  # Melbourne's "MP2P" and "LZ30"
        require(cursor.peek().glued and cursor.sees("number"))
        term = Term(code) if code in ("paid", "free") else Term("users", users=(code,))
        return (term, Term("limit", minutes)) if (minutes := bare_minutes(cursor)) else (term,)
    found: Meaning | None = cursor.first(
        read_season, read_hours, read_price, read_days, read_limit, read_users
    )
    if found:
        if isinstance(found, Term) and found.kind == "limit":
            cursor.skip("cars")  # New York's "2HR Pas"
        return (found,)
    if touching == Term("paid") and not cursor.sees("paid", ahead=-1) and (minutes := bare_minutes(cursor)):
        return (Term("limit", minutes),)
    if cursor.topic in _YES and len(cursor.peek().text) > 1 and cursor.skip("yes"):
        return (_YES[cursor.topic],)
    for kind, meanings in _WORDS.items():
        if cursor.skip(kind):
            return meanings
    raise UnreadError


def _mark_before(parts: list[Part], cursor: Cursor) -> bool:
    """Turns "Sundays and holidays excepted" into "except Sundays and holidays"."""
    leads = cursor.sees("except", "including") and not cursor.sees("end", "comma", "stop", "close", ahead=1)
    if leads or not cursor.sees("excepted", "off", "included"):
        return False
    off, mark = cursor.sees("off"), Mark("including" if cursor.sees("included") else "except")
    cursor.at += 1
    require(cursor.sees("end", "comma", "stop", "close"))
    first = len(parts) - 1
    require(isinstance(parts[first].meaning, Days | Period | Season))
    while first and isinstance(earlier := parts[first - 1].meaning, Days):
        gap = parts[first].gap
        if gap in (Gap.NONE, Gap.STOP) or (gap == Gap.COMMA and len(earlier.days) in (5, 6)):
            break
        require(off or gap != Gap.COMMA or earlier == Days())  # "Sat, Sun excepted"
        if earlier == Days():
            break
        first -= 1
    require(first or not off or not cursor.sees("end"))
    parts[first : first + 1] = [Part(parts[first].gap, mark), replace(parts[first], gap=Gap.NONE)]
    return True


def _settle_day_long(parts: list[Part], cursor: Cursor) -> list[Part]:
    terms = of_type(Term, parts)
    if DAY_LONG not in terms:
        return parts
    kinds = {term.kind for term in terms}
    meaning: Meaning = Hours()
    if not kinds & {"limit", "ban"}:
        if cursor.topic == "limit":
            meaning = Term("limit", DAY_LONG.minutes)
        else:
            require(cursor.topic in ("times", "ban") and "parking" not in kinds)
    return [replace(part, meaning=meaning) if part.meaning == DAY_LONG else part for part in parts]
