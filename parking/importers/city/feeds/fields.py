"""The JSON of a feed, as publishers really write it."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from parking.rules.span_sets import TooManyPeriods

# Fields that neither standard has, and that cannot restrict.
_REMARKS = re.compile(
    r"(.* )?((uu)?ids?|name|description|colou?r|url|references?|authority|author|source|version|images?"
    r"|(created|updated|published|modified)( at| on| by| date)?)"
)
_MOST_LETTERS = 500


class Unread(ValueError):
    """Says what in a regulation was not understood."""


def listed(value: Any) -> list[Any]:
    """Feeds give one item where a list is due, and empty objects where nothing is."""
    return [item for item in (value if isinstance(value, list) else [value]) if item not in (None, "", {})]


def field(record: dict[str, Any], *names: str, otherwise: Any = None) -> Any:
    """By any of its names, in camel case or with underscores."""
    keys = {_bare(key): key for key in record}
    found = (record[keys[name]] for name in map(_bare, names) if name in keys)
    return next((value for value in found if value not in (None, "")), otherwise)


def unknown_fields(value: Any, known: dict[str, str], name: str) -> Iterator[str]:
    """An unread text for each. `known` has the fields of each kind of object, with spaces between them."""
    for record in listed(value):
        for key, each in record.items() if isinstance(record, dict) else ():
            own = next((field for field in known.get(name, "").split() if _bare(field) == _bare(key)), None)
            if own:
                yield from unknown_fields(each, known, own)
            elif listed(each) and not _is_remark(key):
                yield f"{key}: {'; '.join(_said(each))[:_MOST_LETTERS]}"


def words(value: Any) -> str:
    """In lower case, with single spaces, and without the quotation marks that some exports leave."""
    return " ".join(re.sub(r"[_-]", " ", str(value).casefold()).strip(" '\"").split())


def number(value: Any, what: str, most: float = 1e9) -> float:
    try:
        found = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        found = math.nan
    if not 0 <= found <= most:
        raise Unread(f"the {what} {value}")
    return found


def flag(value: Any) -> bool | None:
    if value is None or words(value) in ("true", "yes", "1", "false", "no", "0"):
        return None if value is None else words(value) in ("true", "yes", "1")
    raise Unread(f"{value} for true or false")


def in_words(column: str, record: Any, cause: Exception) -> str:
    """All that a regulation says, for staff to explain. Regulations that say the same give one text."""
    why = cause if isinstance(cause, Unread | TooManyPeriods) else "its structure"
    return f"{column}: {'; '.join(_said(record))[:_MOST_LETTERS] or 'empty'} (not understood: {why})"


def _said(value: Any, name: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for key, each in sorted(value.items()):
            if key in ("name", "description") or not _is_remark(key):
                yield from _said(each, key)
    elif any(isinstance(each, dict) for each in listed(value)):
        yield from (text for each in listed(value) for text in _said(each, name))
    elif listed(value):
        yield f"{name} {', '.join(map(str, listed(value)))}".strip()


def _is_remark(key: str) -> bool:
    return bool(_REMARKS.fullmatch(words(re.sub("(?<=[a-z])(?=[A-Z])", " ", key))))


@lru_cache(maxsize=1000)
def _bare(key: str) -> str:
    return re.sub(r"[\s_-]", "", key).lower()
