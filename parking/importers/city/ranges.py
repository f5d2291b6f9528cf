"""Finds the columns in which a period starts and ends."""

from parking.importers.city import contents, figures, headers
from parking.importers.city.contents import Values


def starts_and_ends(columns: list[Values]) -> dict[str, str]:
    found, paired = {}, _from_and_to_are_times(columns)
    for each in columns:
        ends = [end for end in ("start", "end") if headers.speaks_of(end, each.header)]
        named = headers.days(each.header) or headers.subject(each.header)
        timed = named or headers.speaks_of("times", each.header) or headers.spelt(each.header) in ends
        timed = timed or (paired and " " not in headers.spelt(each.header))
        numeric = timed and each.share(lambda value: (figures.bare(value) or 1e9) <= 2400) > 0.5
        clocked = numeric or each.share(figures.is_time_of_day) > 0.5
        if len(ends) == 1 and clocked and not headers.speaks_of("harmless", each.header):
            found[each.header] = ends[0]
    return found


def _from_and_to_are_times(columns: list[Values]) -> bool:
    """They may be house numbers, unless they stand beside days, or run from morning to evening."""
    lone = [each for each in columns if " " not in headers.spelt(each.header)]
    starts, ends = (
        [
            figures.hour_of_day(v)
            for each in lone
            if headers.speaks_of(end, each.header)
            for v, _ in each.usual
        ]
        for end in ("start", "end")
    )
    if not starts or not ends or min(starts + ends) < 0:
        return False
    return any(map(contents.are_days, columns)) or (5 <= min(starts) <= 10 and max(ends) >= 16)
