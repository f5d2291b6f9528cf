import csv
from datetime import date

import numpy as np
import pytest
from django.core.management import call_command

from allocator.simulation.errands import Costs
from parking.console.jobs import runner
from parking.lib.errors import Refusal
from parking.models import Job, Region
from parking.occupancy import estimate
from parking.reports.curb import cruising, cruising_words, search_curve, turnover
from tests.support import maps
from tests.support.console import STREET_1, signed_in, square, zone

PAGE, DAY = "/admin/curb/cruising/", date(2024, 6, 4)


def curve(guided_s=60):
    """From no search on an empty curb to 120 s and 1,200 m on a full one, alike at both sites."""
    runs = np.zeros((2, 2, 2, len(Costs._fields)))
    runs[1, :, :, :2] = [[120, 1200], [guided_s, 10 * guided_s]]
    return search_curve.read({"levels": [0, 1], "runs": runs.tolist()})


@pytest.fixture(autouse=True)
def _few_drivers(monkeypatch):
    monkeypatch.setattr(search_curve.simulate, "__defaults__", (2, 1, (0.3, 0.9), lambda done: None))


def test_a_viewers_first_visit_starts_one_simulation_and_the_next_has_the_figures(region):
    viewer = signed_in("Viewer")
    assert all('id="progress"' in viewer.get(PAGE).text for _ in range(2))
    assert viewer.get("/admin/curb/cruising.csv").status_code == 302
    runner.run_all()
    text = viewer.get(f"/admin/jobs/{Job.objects.get().pk}/", follow=True).text
    for words in ("by street and hour", "Street 1", "all of this is a guess"):
        assert words in text
    assert "Minutes in the day" not in text
    rows = list(
        csv.DictReader(viewer.get("/admin/curb/cruising.csv").content.decode("utf-8-sig").splitlines())
    )
    assert len(rows) == 3 * 24
    assert float(rows[0]["estimated_km_without_fps_low"]) <= float(rows[0]["estimated_km_without_fps_high"])

    zone(region)
    assert "by zone and hour" in viewer.get(PAGE).text
    assert Job.objects.count() == 1
    Region.objects.update(policy="fpa1")
    assert "worked out anew" in viewer.get(PAGE).text
    runner.run_all()
    assert "policy, fpa1" in viewer.get(PAGE).text


def test_a_failure_is_shown_and_tried_again_only_when_asked(region):
    zone(region, area=square(0, 0, 600, 600), who="nobody")
    with pytest.raises(Refusal):
        search_curve.simulate(region)
    viewer = signed_in("Viewer")
    viewer.get(PAGE)
    runner.run_all()
    assert "no space that an ordinary driver may use" in viewer.get(PAGE).text
    assert viewer.post(f"{PAGE}{region.slug}/again/").status_code == 403
    assert Job.objects.count() == 1
    operator = signed_in("Operator")
    for _ in range(2):
        operator.post(f"{PAGE}{region.slug}/again/")
    assert Job.objects.count() == 2


def test_the_totals_are_the_arrivals_times_the_curve_and_the_zones_add_up(region):
    zone(region, "South", STREET_1)
    zone(region, "North", square(150, 350, 450, 450), who="nobody", days=["Tu"], starts="16:00", ends="17:00")
    zone(region, "Park", square(0, 0, 50, 50))
    whole, north, park, south = cruising.of(region, 1, curve()).areas
    held = float(estimate.of(region, 1).occupancy[0, 10])
    assert whole.arrivals[10] == pytest.approx(8 * held)
    assert whole.minutes.without[0, 10] == pytest.approx(8 * held * 2 * held, rel=0.01)
    assert whole.km.without[0] == pytest.approx(0.6 * whole.minutes.without[0])
    assert whole.minutes.with_fps[0] == pytest.approx(0.95 * whole.minutes.without[0])
    assert whole.minutes.without[0] == pytest.approx(north.minutes.without[0] + south.minutes.without[0])
    assert (np.diff(whole.minutes.without[[1, 0, 2]], axis=0) > 0).all()
    assert north.arrivals[16] == park.arrivals[24] == 0 < south.arrivals[16]


@pytest.mark.parametrize(("guided_s", "said"), [(120, "by 0.0%"), (180, "by +5.0%")])
def test_no_saving_is_claimed_where_the_simulation_found_none(region, guided_s, said):
    verdict = cruising_words.verdict(cruising.of(region, 1, curve(guided_s)).areas[0])
    assert said in verdict
    assert "no sure saving" in verdict


def test_stays_give_the_arrivals_and_only_their_curb_is_totalled(region, tmp_path):
    bays = [(f"B{bay}", *maps.point(250 + 7 * bay, -4)) for bay in range(5)]
    (tmp_path / "bays.csv").write_text("id,lat,lon\n" + "".join("{},{},{}\n".format(*bay) for bay in bays))
    call_command("import_spaces", tmp_path / "bays.csv", region=region.slug)
    stays = [
        f"{bay},{DAY} {hour:02}:{minute:02},{DAY} {hour:02}:{minute + 15:02}\n"
        for bay, *_ in bays
        for hour in range(8, 14)
        for minute in (0, 20, 40)
    ]
    (tmp_path / "stays.csv").write_text("bay_id,arrival,departure\n" + "".join(stays))
    call_command("import_stays", tmp_path / "stays.csv", region=region.slug)
    region.refresh_from_db()
    estimate.refit(region)

    assert turnover.of(region, DAY.weekday())[:2] == (pytest.approx(900, rel=0.02), "stays")
    known, everywhere = (cruising.of(region, DAY, curve(), everywhere) for everywhere in (False, True))
    assert (known.known_only, known.known_share) == (True, 5 / 13)
    assert known.areas[0].arrivals[10] == pytest.approx(15, rel=0.1)
    assert everywhere.areas[0].arrivals[10] > 20


def test_a_job_that_waits_behind_another_says_so(region):
    viewer = signed_in("Viewer")
    viewer.get(PAGE)
    url = f"/admin/jobs/{Job.objects.get().pk}/progress/"
    assert viewer.get(url).json()["step"] == "Waiting to start"
    Job.objects.create(kind=Job.Kind.SIMULATION, region_slug=region.slug, state=Job.State.RUNNING)
    assert "Another import or simulation is running" in viewer.get(url).json()["step"]


def test_each_cars_search_is_in_seconds_and_metres(region):
    whole, held = cruising.of(region, 1, curve()).areas[0], estimate.of(region, 1).occupancy[0, 10]
    seconds, _guided, metres = (float(cell.figure) for cell in cruising_words.by_hour(whole)[10].cells[3:6])
    assert (seconds, metres) == pytest.approx((120 * held, 1200 * held), rel=0.02)
    assert [float(each.figure) for _label, each in cruising_words.headline(whole, False)] == [seconds, metres]
