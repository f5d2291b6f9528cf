"""What a check, preview or import of a city's file found."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext

from allocator.arrays import Ints
from parking.importers.city.records import Reading
from parking.rules.rule import Rules
from parking.rules.stacking import is_untimed

_SAMPLES = 12


@dataclass
class Result:
    reading: Reading
    piece: Ints  # (spaces,) of the reading
    rules: list[Rules]  # of each space, less the texts that staff have explained
    changes: dict[str, Any] = field(default_factory=dict)
    map: dict[str, Any] | None = None

    def summary(self) -> dict[str, Any]:
        reading, alike = self.reading, self._alike()
        kinds = Counter[str]()
        for rules, count, _ in alike:
            kinds[rules.kind] += count
        counts = {
            "rows": len(reading.table.rows),
            "spaces": len(self.piece),
            "skipped": reading.reasons,
            "bbox": reading.bbox,
            "paid": sum(count for rules, count, _ in alike if rules.paid),
            "limited": sum(count for rules, count, _ in alike if _limited(rules)),
            "banned_at_times": sum(count for rules, count, _ in alike if _banned_at_times(rules)),
            "held_back": sum(count for rules, count, _ in alike if rules.unreadable),
            "kinds": dict(kinds.most_common()),
        }
        how = {
            "unread": reading.unread,
            "columns": reading.columns,
            "values": reading.values,
            "notes": [gettext("Read as %(standard)s.") % {"standard": reading.standard}]
            * bool(reading.standard)
            + reading.notes,
        }
        return counts | self.changes | how

    def samples(self) -> list[tuple[int, dict[str, str], Rules]]:
        """A row's number, cells and rules, for each of the commonest sets of rules."""
        table, samples = self.reading.table, []
        for rules, _, space in self._alike()[:_SAMPLES]:
            row = self.reading.pieces[self.piece[space]].rows[0]
            samples.append(
                (table.numbers[row], dict(zip(table.headers, table.rows[row], strict=True)), rules)
            )
        return samples

    def skipped_rows(self) -> Iterator[Sequence[object]]:
        table = self.reading.table
        yield "row", "reason", *table.headers
        yield from (
            (table.numbers[row], reason, *table.rows[row])
            for row, reason in sorted(self.reading.skipped.items())
        )

    def _alike(self) -> list[tuple[Rules, int, int]]:
        """Each set of rules, the commonest first, with its number of spaces and the first of them."""
        first: dict[Rules, int] = {}
        counts = Counter(first.setdefault(rules, space) for space, rules in enumerate(self.rules))
        return [(self.rules[space], count, space) for space, count in counts.most_common()]


def _limited(rules: Rules) -> bool:
    return any(rule.allowed and rule.max_stay_minutes is not None for rule in rules.rules)


def _banned_at_times(rules: Rules) -> bool:
    """For an ordinary driver. "No parking, except on Sundays" counts too."""
    general = [rule for rule in rules.rules if not rule.users]
    banning = {rule.layer for rule in general if not rule.allowed}
    return any(rule.layer in banning and not is_untimed(rule) for rule in general)
