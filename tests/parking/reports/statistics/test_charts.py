"""It is Friday 12:20 in Berlin."""

import re
from datetime import date

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation
from matplotlib.figure import Figure

from parking.models import HourlyTotals, StaffScope
from parking.occupancy import estimate
from parking.reports.statistics import chart_png, chart_svg, charts, export
from parking.reports.statistics.figures import Statistics
from parking.reports.statistics.periods import Period, at
from tests.support import maps
from tests.support.console import signed_in, zone
from tests.support.evidence import THURSDAY, stays

FRIDAY = date(2026, 6, 5)


@pytest.fixture(autouse=True)
def _steady_use(region, time_machine):
    """The same in each hour, but the present one has only begun."""
    time_machine.move_to("2026-06-05 10:20Z", tick=False)
    for day, hour in [*((THURSDAY, hour) for hour in range(24)), *((FRIDAY, hour) for hour in range(13))]:
        cars = 1 if (day, hour) == (FRIDAY, 12) else 4
        sums = {"parked": cars, "arrivals": cars, "occupied_s": 3600 * cars}
        HourlyTotals.objects.create(region=region, hour=at(day, hour, region.time_zone), capacity=8, **sums)


def drawn(name, region, first, last):
    axes = Figure().subplots()
    chart_png.paint(axes, charts.CHARTS[name].of(Statistics(region, None, Period(first, last))))
    return axes


def svg(name, region, first, last):
    return chart_svg.svg(name, Statistics(region, None, Period(first, last)))


def paths(part, text):
    return re.findall(rf'<path class="{part}" d="([^"]*)"', text)


def scale(text):
    return re.findall(r'<text x="-6" y="([^"]*)">([^<]*)', text)


@pytest.mark.parametrize(
    ("first", "last", "over"), [(FRIDAY, FRIDAY, 12), (THURSDAY, FRIDAY, 1), (THURSDAY, date(2026, 6, 9), 1)]
)
def test_what_is_not_over_is_marked_and_not_plotted(region, first, last, over):
    for name, steady in (("turnover", 12), ("occupancy", 40)):
        values = drawn(name, region, first, last).lines[0].get_ydata()
        assert (values[:over], np.isnan(values[over:]).all()) == (pytest.approx([steady] * over), True)
    axes = drawn("outcomes", region, first, last)
    assert np.count_nonzero(axes.patches[0].get_data().values) == over
    assert axes.get_legend_handles_labels()[1][-1] == "Not over yet"
    rows = list(export.over_time(Statistics(region, None, Period(first, last))))
    assert [row[-1] for row in rows[1:]] == [1] * over + [0] * (len(rows) - 1 - over)


def test_the_present_hour_is_left_out_of_the_week(region):
    for name, steady in (("occupancy_percent", 50), ("occupancy_week", 40)):
        cells = drawn(name, region, THURSDAY, FRIDAY).images[0].get_array().compressed()
        assert cells.tolist() == pytest.approx([steady] * 36)


def test_a_line_breaks_where_there_is_nothing_to_count_and_a_lone_value_is_a_dot(region):
    region.hours.filter(hour=at(FRIDAY, 1, region.time_zone)).delete()
    region.hours.filter(hour=at(FRIDAY, 3, region.time_zone)).update(arrivals=1)
    text = svg("turnover", region, FRIDAY, FRIDAY)
    assert scale(text) == [("100.00%", "0"), ("66.67%", "5"), ("33.33%", "10"), ("0.00%", "15")]
    assert paths("line", text)[0].startswith("M0.5 200M2.5 200L3.5 800L4.5 200")
    assert re.findall(r"M(\d+)", paths("dots", text)[0]) == [str(hour) for hour in range(12) if hour != 1]
    assert '<rect x="50.00%" width="50.00%"' in text
    assert "Lowest: 3.00 a space a day. Highest: 12.00 a space a day." in text


def test_outcomes_are_stacked_with_the_lowest_in_front(region):
    region.hours.update(cancelled=1)
    text = svg("outcomes", region, THURSDAY, FRIDAY)
    assert scale(text)[-1] == ("0.00%", "150")
    assert paths("area", text) == [f"M0 1000V{y}h1V1000h1V1000z" for y in (200, 200, 360)]
    assert re.findall(r'<g class="(blue|orange|grey)"', text) == ["grey", "orange", "blue"]


def test_a_week_has_a_cell_for_each_hour_that_is_over(region):
    cells = re.findall(
        r'd="M(\d+) (\d)h1v1h-1z" fill-opacity="(.*?)"', svg("occupancy_week", region, THURSDAY, FRIDAY)
    )
    assert cells == [(str(hour % 24), str(3 + hour // 24), "0.40") for hour in range(36)]


@pytest.mark.parametrize(
    ("metres", "marks"),
    [
        (0.03, "0,00 0,01 0,02 0,03"),
        (4.2, "0 1 2 3 4 5"),
        (2.6, "0 1 2 3"),
        (2000, "0 500 1.000 1.500 2.000"),
    ],
)
def test_marks_are_round_numbers_in_the_readers_language_and_places_are_not_translated(region, metres, marks):
    region.hours.update(walks=1, walk_m=metres)
    with translation.override("de"):
        text = svg("walk_m", region, date(2023, 1, 1), FRIDAY)
    assert [label for _, label in scale(text)] == marks.split()
    assert ('viewBox="0 0 1252 1000"' in text, "Jan 2023" in text) == (True, True)
    assert not re.search(r' (d|x|y|y1|width)="[^"]*,', text)


@pytest.mark.parametrize("name", charts.CHARTS)
def test_a_chart_of_days_to_come_says_that_it_has_no_data(region, name):
    text = svg(name, region, date(2027, 1, 1), date(2027, 1, 2))
    assert ("No data." in text, "nan" in text) == (True, False)


def test_the_page_holds_every_chart_and_reads_the_hours_once(region, admin_client):
    with CaptureQueriesContext(connection) as queries:
        text = admin_client.get("/admin/statistics/").text
    assert (text.count('role="img"'), "<img" in text, "style=" in text) == (len(charts.CHARTS), False, False)
    assert sum('FROM "parking_hourlytotals"' in each["sql"] for each in queries) == 1


def test_the_page_calls_only_the_estimate_occupancy_and_says_what_it_rests_on(region, admin_client):
    assert "only the first guess" in admin_client.get("/admin/statistics/").text
    stays(region, {0: 0.75, 1: 0.25})
    assert "being worked in" in admin_client.get("/admin/statistics/").text
    estimate.refit(region)
    asked = {"first_day": THURSDAY, "last_day": FRIDAY, "zone": zone(region).pk}
    page = admin_client.get("/admin/statistics/", asked)
    assert float(dict(page.context["estimates"])["Occupancy"][:-1]) == pytest.approx(75, abs=0.21)
    assert "1 day of this period has" in page.text
    assert not any("Occupancy" in label for label, _ in page.context["figures"])


def test_staff_see_only_their_own_regions(region, load):
    other = load(maps.grid({(200, 200): maps.parking(capacity=4)}), "other")
    hidden, viewer = zone(region, "Hidden"), signed_in("Viewer")
    StaffScope.objects.create(user_id=viewer.session["_auth_user_id"]).regions.add(other)
    for query in ("", "?region=town", f"?region=other&zone={hidden.pk}"):
        page = viewer.get(f"/admin/statistics/{query}")
        assert ("Hidden" in page.text, "figures" in page.context) == (False, not query)
    for path in ("occupancy.png", "over-time.csv"):
        found = [
            viewer.get(f"/admin/statistics/{path}?region={slug}").status_code for slug in ("town", "other")
        ]
        assert found == [404, 200]
