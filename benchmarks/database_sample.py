"""A little of each kind of a city's work, done by the product itself. `database_size` repeats its rows."""

import itertools
import json
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import numpy as np
import shapely
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from parking import tasks
from parking.console.jobs import runner
from parking.curb import zoning
from parking.management.demo import simulations
from parking.management.demo.drivers import Drivers
from parking.models import Job, Region, Subscription, Zone
from parking.trips import cycle

LISTED_SPACES, PAYMENTS_A_WEEK, RECIPIENTS = 2000, 20_000, 5
_TRIPS, _AT_ONCE, _ZONES_A_SIDE = 30, 3, 3


def set_up(region: Region) -> None:
    """Zones all over the map, and a daily and a weekly report."""
    xs, ys = (
        np.linspace(*ends, _ZONES_A_SIDE + 1)
        for ends in ((region.west, region.east), (region.south, region.north))
    )
    for x, y in np.ndindex(_ZONES_A_SIDE, _ZONES_A_SIDE):
        area = json.loads(shapely.to_geojson(shapely.box(xs[x], ys[y], xs[x + 1], ys[y + 1])))
        Zone.objects.create(region=region, name=f"Zone {x}{y}", area=area)
    zoning.apply(region)
    for frequency in ("daily", "weekly"):
        report = Subscription.objects.create(region=region, name="Parking report", frequency=frequency)
        for number in range(RECIPIENTS):
            report.recipients.create(email=f"clerk{number}@example.org")


def trips(region: Region, clock: Any) -> None:
    """The demo's drivers, until enough have come and none is left."""
    drivers = Drivers(region, _AT_ONCE)
    for second in itertools.count():
        drivers.step()
        clock.shift(1)
        if not region.requests.live().exists() and region.requests.count() >= _TRIPS:
            break
        if second % 2 and region.requests.driving().exists():
            cycle.run(region.pk)
    tasks.roll_up()


def jobs(region: Region) -> dict[str, Job]:
    """Through the console's own pages, where a job begins with a form."""
    staff = Client(SERVER_NAME="localhost")
    staff.force_login(User.objects.create_superuser("clerk"))

    def started(url: str, **form: Any) -> Job:
        answer = staff.post(f"/admin/{url}/", form)
        assert answer.status_code == 302, answer.text
        runner.run_all()
        return Job.objects.all()[0]

    def applied(job: Job) -> Job:
        return started(f"jobs/{job.pk}/decide", apply=1)

    def upload(name: str, lines: Iterator[str]) -> SimpleUploadedFile:
        return SimpleUploadedFile(name, "\n".join(lines).encode())

    def spaces() -> Job:
        return started("import-spaces", region=region.pk, file=upload("meters.csv", _meters(region)))

    simulations.queue(region)
    runner.run_all()
    found = {"what-if": Job.objects.get(kind="what_if"), "cruising": Job.objects.get(kind="cruising")}
    asked = {"occupancy": 85, "adoption": 100, "drivers": 40, "arrival_minutes": 15, "destinations": 8}
    found["simulation"] = started(
        "simulate", region=region.pk, policies=["cruising", "fpa2"], spaces=1024, runs=1, **asked
    )
    found["spaces"] = applied(spaces())
    found["payments"] = applied(
        started(f"activity/{region.slug}/upload", kind="payments", file=upload("paid.csv", _payments()))
    )
    found["preview"] = spaces()
    assert [job.state for job in found.values()] == 5 * ["done"] + ["preview"], [
        (job.kind, job.state, job.error) for job in found.values()
    ]
    return found


def _meters(region: Region) -> Iterator[str]:
    yield "id,lat,lon,kind,hours,max_stay,rate"
    points = region.spaces.order_by("id").values_list("lat", "lon")[:LISTED_SPACES]
    for number, (lat, lon) in enumerate(points):
        yield f"m{number},{lat:.7f},{lon:.7f},paid,Mon-Sat 8AM-6PM,120,{1 + number // 200 / 4:.2f}"


def _payments() -> Iterator[str]:
    yield "id,start,minutes"
    rng = np.random.default_rng(1)
    week_ago = timezone.now().replace(hour=0, minute=0, second=0, tzinfo=None) - timedelta(days=7)
    for _ in range(PAYMENTS_A_WEEK):
        start = week_ago + timedelta(days=int(rng.integers(7)), hours=rng.uniform(8, 18))
        yield f"m{rng.integers(LISTED_SPACES)},{start:%Y-%m-%d %H:%M:%S},{rng.integers(10, 120)}"
