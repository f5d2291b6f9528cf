"""It is Friday 12:20 in Berlin."""

from datetime import date

import numpy as np
import pytest
from matplotlib.figure import Figure

from parking.models import HourlyTotals, StaffScope
from parking.occupancy import estimate
from parking.reports.statistics import charts, export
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
    charts.CHARTS[name].draw(axes, Statistics(region, None, Period(first, last)))
    return axes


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
