"""Street 1 is full from 9 to 12 on Thursdays, and Street 2 a quarter full. Each has four spaces."""

import csv
from datetime import UTC, date, datetime, time, timedelta

import numpy as np
import pytest
from django.contrib.auth.models import User
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st

from parking.console.pages import map_data
from parking.curb import zoning
from parking.curb.inventory import inventory_of
from parking.models import Closure, StaffScope
from parking.models.rule_profile import DAYS
from parking.occupancy import estimate
from parking.reports.curb import map_layers, scale
from tests.support import evidence, maps
from tests.support.console import WEST_HALF, signed_in, square, zone

PAGE, ANSWERS = "/admin/curb/", "/admin/curb/map/town/"
ROUTES = ["layers/", "totals/", "face/", "search/", "area.csv", "area.geojson", "blocks.csv"]
MORNING = {"starts": time(7), "ends": time(10)}


@pytest.fixture
def faces(region):
    ids = [region.spaces.filter(face__street=f"Street {n}")[0].face_id for n in (1, 2)]
    busy, quiet = inventory_of(region).face_ids.searchsorted(ids).tolist()
    shares = np.full((2, 24), np.nan)
    shares[0, 6:15], shares[0, 9:12], shares[1, 6:15] = 0.5, 1, 0.25
    thursdays = [evidence.THURSDAY - timedelta(7 * week) for week in range(8)]
    evidence.stays(region, {busy: shares[0], quiet: shares[1]}, thursdays)
    estimate.refit(region)
    return ids


@pytest.fixture
def viewer(db):
    return signed_in("Viewer")


def table(response):
    return list(csv.DictReader(response.content.decode("utf-8-sig").splitlines()))


def corners(area):
    return ",".join(str(degrees) for corner in area["coordinates"][0][:-1] for degrees in corner)


def test_the_page_says_which_blocks_are_full_and_opens_on_that_day_and_hour(viewer, faces):
    page = viewer.get(PAGE)
    assert page.context["answer"][0] == (
        "On a usual Thursday, 1 block of 2 with firm evidence is over 85% full, in the hours 09:00–12:00."
    )
    assert page.context["map"]["state"]["hour"] in (9, 10, 11)
    assert [row.face_id for row in page.context["rows"]] == faces
    cells = dict(zip(page.context["hours"], page.context["rows"][0].cells, strict=True))
    assert [hour for hour, cell in cells.items() if cell.over] == [9, 10, 11]
    assert [hour for hour, cell in cells.items() if cell.firm] == list(range(6, 15))
    assert f'class="over">{cells[10].percent}▲<' in page.text
    assert f'class="thin">({cells[18].percent})<' in page.text


def test_the_map_the_popup_the_totals_and_the_downloads_give_the_one_estimate(viewer, region, faces):
    figures = estimate.of(region, 3)
    percent = scale.percent(figures.occupancy)
    assert viewer.get(f"{ANSWERS}layers/").json()["faces"]["percent"] == percent.ravel().tolist()
    popup = viewer.get(f"{ANSWERS}face/", {"face": figures.face_ids[0]}).json()
    assert [hour["percent"] for hour in popup["hours"]] == percent[0].tolist()
    assert popup["hours"][10]["basis"] == "Firm evidence: sensors' stays."
    mean, low, high = scale.percent(estimate.combined(figures))[:, 10]
    totals = viewer.get(f"{ANSWERS}totals/").json()["hours"][10]
    assert (totals["occupancy"], totals["interval"]) == (f"{mean}%", f"likely {low} to {high}%")
    assert (totals["spaces"], totals["blocks"], totals["over"]) == ("8", "2", "1")
    shares = (percent[:, 10] / 100).tolist()
    assert [float(row["occupancy"]) for row in table(viewer.get(f"{ANSWERS}area.csv?hour=10"))] == shares
    features = viewer.get(f"{ANSWERS}area.geojson?hour=10").json()["features"]
    assert [feature["properties"]["occupancy"] for feature in features] == shares
    first = table(viewer.get(f"{ANSWERS}blocks.csv"))[0]
    assert (float(first["10:00"]), first["firmly_over_85"]) == (max(shares), "09:00–12:00")


@pytest.mark.parametrize(("who", "rule"), [("nobody", "No parking"), ("loading", "Loading only")])
def test_an_hour_of_no_parking_is_no_parking_figure_anywhere(viewer, region, faces, who, rule):
    zone(region, who=who, **MORNING)
    page = viewer.get(PAGE)
    assert "in the hours 10:00–12:00." in page.context["answer"][0]
    assert page.text.count('<td class="banned">') == 3
    busy, quiet = (viewer.get(f"{ANSWERS}face/", {"face": face}).json()["hours"][9] for face in faces)
    assert (busy["figure"], busy["terms"]) == ("No parking then", rule)
    totals = viewer.get(f"{ANSWERS}totals/").json()["hours"][9]
    assert (totals["occupancy"], totals["over"]) == (f"{quiet['percent']}%", "0")
    assert [rule, "4"] in totals["rules"]
    assert viewer.get(f"{ANSWERS}layers/").json()["faces"]["percent"].count(map_layers.NO_PARKING) == 3
    assert table(viewer.get(f"{ANSWERS}blocks.csv"))[0]["09:00"] == ""
    rows = {int(row["face"]): row for row in table(viewer.get(f"{ANSWERS}area.csv?hour=9"))}
    assert (rows[faces[0]]["occupancy"], rows[faces[0]]["over_85"]) == ("", "False")


def test_a_permit_zone_keeps_its_figure_and_a_closure_marks_its_dates_but_no_usual_day(viewer, region, faces):
    now, centre = timezone.now(), zone(region, who="permit", permit_zone="A")
    Closure.objects.create(
        region=region, zone=centre, reason="Works", starts_at=now, ends_at=now + timedelta(30)
    )
    zoning.apply(region)
    usual, soon = (
        viewer.get(f"{ANSWERS}face/", {"face": faces[0], **day}).json()["hours"][10]
        for day in ({"day": 3}, {"date": (now + timedelta(3)).date()})
    )
    assert (usual["terms"], usual["percent"] > 85, soon["figure"]) == ("Reserved", True, "No parking then")


def test_the_rule_and_the_price_follow_the_hour(viewer, region):
    zone(region, paid=True, **MORNING).tariff_lines.create(days=DAYS, amount="1.25", per_minutes=30)
    zoning.apply(region)
    answer = viewer.get(
        f"{ANSWERS}layers/", {"bbox": ",".join(map(str, maps.point(300, 200).box(50)))}
    ).json()
    labels = {
        name: [answer["styles"][name][answer["faces"][name][hour]]["label"] for hour in (9, 10)]
        for name in ("rule", "price")
    }
    assert labels == {"rule": ["Paid", "Free of charge"], "price": ["€2.50 per hour", "Free of charge"]}


def test_a_drawn_area_counts_the_spaces_in_it_and_an_empty_one_has_no_figure(viewer, faces):
    half, empty = ({"area": corners(area)} for area in (WEST_HALF, square(0, 0, 50, 50)))
    assert viewer.get(f"{ANSWERS}totals/", half).json()["hours"][0]["spaces"] == "4"
    rows = table(viewer.get(f"{ANSWERS}area.csv", half))
    assert [(row["spaces"], row["spaces_in_area"]) for row in rows] == [("4", "2")] * 2
    assert viewer.get(f"{ANSWERS}totals/", empty).json()["hours"][0]["occupancy"] == "–"
    assert viewer.get(f"{ANSWERS}area.geojson", empty).json()["features"] == []


def test_the_table_is_filtered_by_zone_and_by_street(viewer, region, faces):
    def listed(**query):
        return [row.face_id for row in viewer.get(PAGE, query).context["rows"]]

    assert (listed(zone=zone(region).pk), listed(street="STRÉET 2")) == (faces[:1], faces[1:])
    assert listed(street="Nowhere") == listed(street="%") == []
    assert listed(page="99") == faces


def test_from_far_out_squares_hold_the_mean_and_the_full_faces_stay(viewer, faces, monkeypatch):
    monkeypatch.setattr(map_layers, "MOST_FACES", 1)
    near = [viewer.get(f"{ANSWERS}face/", {"face": face}).json()["hours"][10]["percent"] for face in faces]
    answer = viewer.get(f"{ANSWERS}layers/").json()
    assert (answer["faces"]["ids"], answer["squares"]["percent"][10::24]) == (faces[:1], near)


def test_the_live_map_gives_the_estimate_for_the_regions_own_hour(region, faces, time_machine, monkeypatch):
    time_machine.move_to(datetime(2026, 6, 11, 8, 15, tzinfo=UTC))
    viewer, url = signed_in("Viewer"), "/admin/map/town/live/?bbox=13,52,14,53"
    figures, live = estimate.of(region, date(2026, 6, 11)), viewer.get(url).json()
    percent = dict(zip(figures.face_ids.tolist(), scale.percent(figures.occupancy[:, 10]), strict=True))
    assert live["when"] == {"date": "2026-06-11", "hour": 10}
    assert live["estimates"] == {str(s.pk): [percent[s.face_id], 1, s.face_id] for s in region.spaces.all()}
    monkeypatch.setattr(map_data, "MOST_SPACES", 1)
    assert viewer.get(url).json()["estimates"] == {str(face): [percent[face], 1, face] for face in faces}
    monkeypatch.setattr(map_data, "MOST_FACES", 1)
    assert viewer.get(url).json()["squares"]["percent"] == [percent[face] for face in faces]


def test_the_page_says_what_is_missing(viewer, load):
    assert viewer.get(PAGE).status_code == 200
    load(maps.grid())
    assert "no spaces in service" in viewer.get(PAGE).text
    assert [viewer.get(ANSWERS + route).status_code for route in ROUTES] == [200, 200, 404, *[200] * 4]
    load(maps.grid({(200, 200): maps.parking(capacity=4)}))
    page = viewer.get(PAGE).text
    assert "no block has firm evidence" in page
    assert "no counts, payments or stays yet" in page


def test_the_search_forgives_a_slip_and_keeps_to_the_region(viewer, region):
    assert viewer.get(f"{ANSWERS}search/?q=Avenu 2").json()["places"][0]["name"] == "Avenue 2"
    assert viewer.get(f"{ANSWERS}search/?q=48.85, 2.35").json()["places"] == []


def test_staff_see_neither_map_of_anothers_region(viewer, region):
    centre, space = zone(region), region.spaces.first()
    urls = [f"{ANSWERS}{route}?face={space.face_id}" for route in ROUTES]
    urls += [f"/admin/map/?{query}" for query in ("region=town", f"zone={centre.pk}", f"space={space.pk}")]
    urls += [f"{PAGE}?region=town", "/admin/map/town/live/?bbox=13,52,14,53"]
    assert {viewer.get(url).status_code for url in urls} == {200}
    StaffScope.objects.create(user=User.objects.get())
    assert {viewer.get(url).status_code for url in urls} == {404}


def test_a_bad_address_is_refused_with_its_reason(viewer, region):
    reasons = {
        f"{PAGE}?hour=24": "from 0 to 23",
        f"{PAGE}?zone=²": "whole number",
        f"{PAGE}?date=2026-02-30": "not a day",
        f"{ANSWERS}layers/?bbox=nan,1,2,3": "four numbers",
        f"{ANSWERS}totals/?area=1,2,3,4,5": "three corners",
        f"{ANSWERS}totals/?area=0,0,1,nan,1,0": "cannot be read",
        f"{ANSWERS}area.csv?area=0,0,1,1,1,0,0,1": "crosses itself",
        f"{ANSWERS}search/?q={'a' * 201}": "too long",
    }
    for url, reason in reasons.items():
        response = viewer.get(url)
        assert (response.status_code, reason in response.text) == (400, True), url
    for box in ("-1e300,-1e300,1e300,1e300", "13,52,13,52"):
        assert {viewer.get(f"{ANSWERS}{route}?bbox={box}").status_code for route in ROUTES[:2]} == {200}


@given(st.floats(0, 1))
def test_a_figure_is_marked_and_coloured_as_over_exactly_when_it_is_printed_so(share):
    assert (
        scale.over(share) == (scale.classes(share) == len(scale.COLOURS) - 1) == (scale.percent(share) > 85)
    )


def test_the_scale_darkens_at_each_step_and_most_at_85():
    grey = [np.dot([0.3, 0.59, 0.11], list(bytes.fromhex(colour[1:]))) for colour in scale.COLOURS]
    steps = -np.diff(grey)
    assert (steps > 0).all()
    assert steps[-1] > 2 * steps[:-1].max()
