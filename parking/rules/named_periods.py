"""Periods that rules name and only staff can date, such as school days."""

from datetime import date
from typing import Any, NamedTuple, Self

# Staff give these too, in a country for which there is no calendar.
PUBLIC_HOLIDAYS = "public holidays"


class KnownDates(NamedTuple):
    """What staff have said of one period. Days are ISO dates, which sort as text, and both ends count."""

    name: str
    known_from: str
    known_until: str
    ranges: tuple[tuple[str, str], ...] = ()

    def holds(self, day: date) -> bool | None:
        """None on a day of which staff have said nothing."""
        text = day.isoformat()
        if any(first <= text <= last for first, last in self.ranges):
            return True
        return False if self.known_from <= text <= self.known_until else None

    @classmethod
    def from_json(cls, stored: list[Any]) -> Self:
        name, known_from, known_until, ranges = stored
        return cls(name, known_from, known_until, tuple(map(tuple, ranges)))
