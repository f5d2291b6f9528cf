import csv

import pytest

from parking.rules.grammar.reader import read
from tests.support.services import sample


@pytest.mark.parametrize(
    ("name", "header", "topic"),
    [
        ("columbus_meters.csv", "TOW_AWAY_HOURS", "ban"),
        ("columbus_meters.csv", "HOURS_OPERATION", "times"),
        ("columbus_meters.csv", "METER_TIME", "limit"),
        ("boston_meters.csv", "PAY_POLICY", "times"),
        ("san_diego_meters.csv", "config_name", ""),
        ("arlington_meters.csv", "TimeRestriction", "times"),
        ("nyc_meters.csv", "Meter_Hours", "times"),
        ("melbourne_signs.csv", "Restriction_Display", ""),
    ],
)
def test_nearly_all_of_a_citys_cells_are_read(name, header, topic):
    with sample(f"curb/{name}").open(encoding="utf-8-sig", newline="") as file:
        cells = [row[header] for row in csv.DictReader(file) if row[header]]
    assert sum(read(cell, topic) is not None for cell in cells) > 0.95 * len(cells)
