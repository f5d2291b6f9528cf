"""One import, and everything that tells how full the curb is. It is Friday noon in Berlin."""

import csv
import io
import json
from datetime import UTC, datetime

import numpy as np
import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from parking.api.cds import activity as cds
from parking.curb.inventory import inventory_of
from parking.models import BlockFace, Region
from parking.occupancy import estimate, learning, reading
from parking.reports.curb import blocks
from parking.trips import lifecycle
from tests.support import api
from tests.support.console import zone
from tests.support.evidence import stays, tally
from tests.support.maps import point
from tests.support.trips import DOOR, parked


@pytest.fixture(autouse=True)
def clock(time_machine):
    time_machine.move_to("2026-06-05 10:20Z", tick=False)
    return time_machine


def printed(*arguments):
    call_command(*arguments, "--region=town", stdout=(out := io.StringIO()))
    return out.getvalue()


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def exported(day):
    return table(printed("export_occupancy", f"--day={day}"))


def aggregates(client, start, end, **more):
    period = {"start_time": start, "end_time": end}
    asked = {
        key: int(datetime.fromisoformat(at).replace(tzinfo=UTC).timestamp() * 1000)
        for key, at in period.items()
    }
    return table(client.get("/cds/metrics/aggregates", asked | more).getvalue().decode())


def test_all_agree_after_an_import(region, tmp_path, client, admin_client):
    Region.objects.update(first_guess="")
    region.refresh_from_db()
    outlook = {
        "path": "/api/v1/outlook/",
        "data": {"destination": DOOR._asdict()},
        "content_type": "application/json",
    }
    assert client.post(**outlook).json()["level"] == "unknown"
    inventory, viewer = inventory_of(region), api.keyed("Viewer")
    spots = [region.spaces.filter(face=face).first() for face in inventory.face_ids]
    lines = [
        f"{space.lat},{space.lon},2026-05-{day} {hour}:15,{cars}"
        for space, cars in zip(spots, (3, 1), strict=True)
        for day in (15, 22, 29)
        for hour in range(10, 15)
    ]
    (tmp_path / "counts.csv").write_text("\n".join(["lat,lon,time,occupied", *lines]))
    printed("import_counts", tmp_path / "counts.csv")

    rows = exported("2026-06-05")
    today = np.array([float(row["occupancy"]) for row in rows]).reshape(2, 24)
    assert (today[:, 12], rows[12]["basis"]) == (pytest.approx([0.75, 0.25], abs=0.06), "counts")
    free, now = pytest.approx(1 - today[:, 12], abs=0.001), timezone.now()
    assert learning.caught_up(region, inventory, now).knowledge.usual[inventory.curb.face_sample] == free
    assert reading.usual(region, inventory, now).free == free
    assert client.post(**outlook).json()["level"] != "unknown"
    public = client.get("/api/v1/curb/", {"bbox": ",".join(map(str, point(300, 300).box(300)))}).json()
    chances = (1 - today[:, 12]).repeat(4)  # the spaces stand apart, so each is a line
    assert public["learnt"]
    assert sorted(each["properties"]["chance"] for each in public["features"]) == pytest.approx(
        chances, abs=0.011
    )
    assert blocks.of(region, 4).estimate.occupancy == pytest.approx(today, abs=0.001)

    past = np.array([float(row["occupancy"]) for row in exported("2026-05-29")]).reshape(2, 24)
    found = aggregates(viewer, "2026-05-28 22:00", "2026-05-29 22:00")
    assert [float(row["value"]) for row in found] == past.repeat(4, axis=0).ravel().tolist()
    assert {(row["metric_type"], row["date"]) for row in found} == {("occupancy_percent", "2026-05-29")}
    day = {"region": "town", "first_day": "2026-05-29", "last_day": "2026-05-29"}
    hours = pytest.approx(100 * past.mean(axis=0), abs=0.1)
    assert (
        viewer.get("/api/v1/staff/statistics/", day).json()["over_time"]["estimated_occupancy_percent"]
        == hours
    )
    sheet = table(admin_client.get("/admin/statistics/over-time.csv", day).text)
    assert [float(row["estimated_occupancy_percent"]) for row in sheet] == hours
    shown = dict(admin_client.get("/admin/statistics/", day).context["estimates"])["Occupancy"]
    month = viewer.get("/api/v1/staff/statistics/", {"region": "town", "last_day": "2026-05-29"}).json()
    means = float(shown[:-1]), month["over_time"]["estimated_occupancy_percent"][-1]
    assert means == pytest.approx([100 * past.mean()] * 2, abs=0.2)


def test_cds_gives_the_estimate_for_each_kind_of_place_and_only_for_hours_that_have_begun(
    region, monkeypatch
):
    zone(region)
    viewer, period = api.keyed("Viewer"), ("2026-06-05 09:00", "2026-06-05 15:00")
    assert aggregates(viewer, *period) == []
    stays(region, {0: 0.75, 1: 0.75}, [timezone.now().date()])
    estimate.refit(region)
    monkeypatch.setattr(cds, "_ROWS_AT_ONCE", 5)
    for kind, places in {"area": 1, "zone": 8, "space": 8}.items():
        found = aggregates(viewer, *period, curb_place_type=kind)
        assert [(row["hour"], row["value"]) for row in found] == [("11", "0.75"), ("12", "0.75")] * places
        one = aggregates(viewer, *period, curb_place_type=kind, curb_place_id=found[0]["curb_place_id"])
        assert one == found[:2]
    assert aggregates(viewer, *period, metric_type="turnover") == []


def test_cds_gives_one_occupancy_for_an_hour_that_also_has_app_users(region, clock):
    trip = parked()
    clock.shift(600)
    lifecycle.leave(trip)
    for face in (0, 1):
        tally(region, face, 108, 300, 30)
    found = aggregates(api.keyed("Viewer"), "2026-06-05 10:00", "2026-06-05 11:00")
    shares = [float(row["value"]) for row in found if row["metric_type"] == "occupancy_percent"]
    assert (shares, len(found)) == (pytest.approx([0.9] * 8, abs=0.02), 11)


@pytest.mark.parametrize("day", ["2026-03-29", "2026-10-25", "1999-01-01"])
def test_the_export_has_24_hours_also_when_the_clocks_change(region, day):
    rows = exported(day)
    assert [int(row["hour"]) for row in rows] == [*range(24)] * 2
    assert {(row["spaces"], row["occupancy"], row["basis"]) for row in rows} == {("4", "0.4", "guess")}


def test_the_export_can_be_joined_and_holds_no_formula(region):
    BlockFace.objects.update(street="=1+1")
    first = region.spaces.first()
    for space, name in zip(region.spaces.filter(face=first.face), ["-A", "-A#2", "B", ""], strict=True):
        region.spaces.filter(pk=space.pk).update(external_id=name)
    rows = {int(row["face"]): row for row in exported("2026-06-05")}
    assert (rows[first.face_id]["street"], rows[first.face_id]["city_ids"]) == ("'=1+1", "'-A|B")
    assert {each["properties"]["face"] for each in json.loads(printed("export_spaces"))["features"]} == set(
        rows
    )


@pytest.mark.parametrize("day", ["2026-02-30", "5/6/2026", "", "9999-12-31"])
def test_the_export_refuses_what_is_no_day(region, day):
    with pytest.raises(CommandError, match="is not a date"):
        exported(day)
