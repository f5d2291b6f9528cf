"""Our parsers of rules and coordinates, on jumbles of their own words. They may refuse, and never crash."""

from contextlib import suppress
from datetime import date

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from parking.importers.city import positions
from parking.importers.city.records import Choices, Table
from parking.importers.osm.sides import read_side
from parking.lib.errors import Refusal
from parking.rules import cds_policies, spans, wording
from parking.rules.clock import Clock
from parking.rules.legality import Parker, legal_until_s
from tests.support import tables

pytestmark = pytest.mark.slow

CLOCK, NOW_S = Clock("Europe/Berlin", "DE", 52.5, 13.4), 1_774_700_000
many = settings(max_examples=300)


def jumbles(words, most=7):
    word = st.sampled_from(words.split("|"))
    part = st.one_of(word, word, word, st.sampled_from(" -,;:"), st.text(max_size=2))
    return st.tuples(st.sampled_from(["", " "]), st.lists(part, max_size=most)).map(lambda p: p[0].join(p[1]))


TIMES = jumbles(
    "Mo|Fr|Su|Mo-Fr|Sa-Mo|Su[-1]|We[1,3]|Mo[1-2]|PH|SH|off|24/7|24h|07:00-09:00|22:00-06:00|00:00-48:00|"
    "8-18|24:00|sunrise-sunset|(sunset-01:00)-23:00|10:00+|Jan|Dec 24|Feb 30|Feb 29|Nov-Mar|Apr 31-May 00|"
    "2026|2026 Feb 30|9999|9999 Dec 31|1900|easter|week 01-53/2|+1 day|2026-2030/2|8am|12:30 PM|noon|"
    "2 hours|0 min|$1.50|werktags|Uhr|/|²|٣"
)
VALUES = jumbles(
    "no|yes|no_parking|none|free|ticket|disc|residents|private|2 hours|0:00|99999 weeks|nan|1e9|²", 2
)
CONDITIONALS = st.lists(
    st.builds(
        "{} @ ({}{})".format, VALUES, TIMES, st.sampled_from(["", " AND disabled", " AND weight>7.5", ")"])
    ),
    max_size=2,
).map("; ".join)
OSM_TAGS = st.fixed_dictionaries(
    {},
    optional={
        **{f"parking:right:{key}": VALUES | TIMES for key in ("fee", "maxstay", "capacity", "zone")},
        **{f"parking:right:{key}:conditional": CONDITIONALS for key in ("restriction", "fee", "maxstay")},
        **{f"parking:condition:right{key}": VALUES for key in ("", ":maxstay", ":default")},
        "parking:condition:right:time_interval": TIMES,
    },
)
HEADERS = st.sampled_from(
    [
        *(
            "status",
            "kind",
            "rate",
            "hours",
            "max stay",
            "disabled",
            "permit",
            "no parking",
            "notes",
            "other",
        ),
        *(
            "days",
            "start",
            "end",
            "sat rate",
            "monday",
            "tow from",
            "condition other",
            "condition other time",
        ),
    ]
)
NUMBERS = jumbles(
    "52.5|13,4|-0|1e999|nan|inf|°|N|W|−|'|=|389000.5|5.819.000,1|1_0|²|٣|,|.|0|91|181|" + "9" * 400, 4
)
CELLS = NUMBERS | jumbles(
    "POINT|LINESTRING|MULTIPOLYGON|POINT Z|EMPTY|(|)|((|))|13.4 52.5|13.4001 52.5001|nan 1|1e999 0|"
    'SRID=25833;|SRID=1;|(52.5123, 13.4123)|{"type":"Point","coordinates":|[|]|}|null|'
    "POINT (389000 5819000)|POINT (13.4 52.5)"
)


def use(rules):
    """All that is later done with rules."""
    assert legal_until_s(rules, CLOCK, Parker(), NOW_S) >= NOW_S
    assert all(wording.describe(rules))
    assert all(policy["rules"] for policy in cds_policies.of(rules, CLOCK.time_zone, 100).values())


@many
@given(OSM_TAGS)
def test_openstreetmap_tags_give_usable_rules(tags):
    side = read_side({"parking:right": "lane"} | tags, "right", CLOCK)
    assert side.capacity is None or side.capacity >= 0
    use(side.rules)


@many
@given(st.lists(st.dictionaries(HEADERS, TIMES | VALUES | NUMBERS, max_size=4), min_size=1, max_size=2))
def test_a_citys_cells_give_usable_rules(rows):
    for piece in tables.reading(*(row | {"at": 0} for row in rows)).pieces:
        use(piece.rules)


@pytest.mark.parametrize(
    ("when", "days"),
    [
        ("2026 Feb 30", []),
        ("2026 Feb 30-2026 Mar 02", [(date(2026, 3, 1), date(2026, 3, 3))]),
        ("2026 Feb 27-2026 Feb 31", [(date(2026, 2, 27), date(2026, 3, 1))]),
        ("1970 Jan 01-9999 Dec 31", [(date(1971, 1, 1), date(9001, 1, 1))]),
    ],
)
def test_days_that_no_calendar_has_are_read_as_the_nearest_that_do(when, days):
    found = [(span.from_s, span.until_s) for span in spans.parse(when, "UTC")]
    assert found == [tuple(spans.midnight_s(day, "UTC") for day in pair) for pair in days]


@many
@given(st.lists(st.tuples(NUMBERS, NUMBERS, CELLS), min_size=1, max_size=3))
def test_cells_give_a_shape_or_none_for_each_row_or_a_refusal(rows):
    for headers in (["lat", "lon", "note"], ["a", "b", "geometry"]):
        table = Table(headers, [[cell.strip() for cell in row] for row in rows], list(range(len(rows))))
        with suppress(Refusal):
            shapes = positions.find(table, Choices(), None).shapes
            assert len(shapes) == len(rows)
            assert np.all(shapely.is_valid_input(shapes))
