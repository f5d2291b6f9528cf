"""Fills the demo's own database."""

import json
import secrets
from datetime import time
from pathlib import Path

import shapely
from django.conf import settings
from django.contrib.auth.models import Group, User
from django.db import connection
from filelock import BaseFileLock, FileLock, Timeout

from allocator.network.plane import norm
from allocator.progress import Progress
from parking.curb import zoning
from parking.curb.inventory import inventory_of
from parking.importers import generated_town
from parking.importers.regions import ImportOptions, import_streets
from parking.lib.database import require_tables
from parking.lib.errors import Refusal
from parking.lib.geo import Point
from parking.management.demo import history, records, simulations, true_curb
from parking.models import Region, RuleProfile, Subscription, Zone
from parking.models.rule_profile import DAYS
from parking.reports.curb import terms

STAFF_NAME = "demo"
_SLUG = "demo"
# With fewer tagged spaces than this for each stretch of street, the rest are estimated.
_WELL_MAPPED = 2


def start_afresh() -> BaseFileLock:
    """Empties the demo's database, which is the caller's for as long as it keeps the returned lock."""
    if not settings.FPS_DEMO:
        raise Refusal(
            "Start the demo with “fps demo” or “manage.py demo”, which keep it apart from real data."
        )
    claim = FileLock(settings.FPS_DATA_DIR / "demo.lock", blocking=False)
    try:
        claim.acquire()
    except Timeout:
        raise Refusal("Another demo is running. Stop it, or give this one its own FPS_DATA_DIR.") from None
    connection.close()
    for file in settings.FPS_DATA_DIR.glob("fps.sqlite3*"):
        file.unlink()
    require_tables()
    return claim


def load_streets(path: Path | None, name: str | None, progress: Progress) -> Region:
    """With no path, the generated town."""
    if path is None:
        path, name = generated_town.write(settings.FPS_DATA_DIR / "town.osm"), generated_town.NAME
    summary = import_streets(path, _SLUG, progress=progress)
    if summary.spaces < _WELL_MAPPED * summary.streets:
        summary = import_streets(path, _SLUG, ImportOptions(infer_spaces=True), progress)
    if not summary.spaces:
        raise Refusal(f"{name or path.name} has no street where a car could park.")
    name = name or path.name.split(".")[0].replace("_", " ").title()
    Region.objects.filter(slug=_SLUG).update(name=name[:100], default_stay_minutes=10, hourly_rate=150)
    Region.objects.filter(slug=_SLUG, currency="XXX").update(currency="EUR")
    region = Region.objects.get(slug=_SLUG)
    progress("Making up some history", 0.9)
    add_zones(region)
    history.invent(region)
    region.refresh_from_db()
    records.invent(region)
    simulations.queue(region)
    return region


def add_zones(region: Region) -> None:
    """Each a square of 440 m, and none over another."""
    curb = inventory_of(region).curb
    middle = Point(*curb.network.plane.to_lon_lat(true_curb.centre_xy(curb)).tolist()).swapped
    shoppers = RuleProfile.objects.create(name="Three hours in the daytime")
    shoppers.lines.create(days=DAYS[:6], starts=time(8), ends=time(18), max_stay_minutes=180, permit_zone="A")
    west = Point(middle.lat, middle.box(450).west)
    for name, centre, profile in (("Centre", middle, None), ("West End", west, shoppers)):
        area = json.loads(shapely.to_geojson(shapely.box(*centre.box(220))))
        Zone.objects.create(region=region, name=name, area=area, profile=profile)
    lines = region.zones.get(name="Centre").tariff_lines
    if _has_meters(region, middle):
        lines.create(days=DAYS, amount="2.40", cap=12)
    else:
        hours = {"days": DAYS[:6], "starts": time(9), "ends": time(18)}
        lines.create(**hours, amount="2.40", cap=12, charges_free_spaces=True)
    zoning.apply(region)
    report = Subscription.objects.create(region=region, name="Weekly parking report (simulated)")
    report.recipients.create(email="council@example.org")


def _has_meters(region: Region, middle: Point) -> bool:
    """Whether the map itself makes most of the centre paid, which gives the advice on prices its blocks."""
    inventory, rules = inventory_of(region), terms.of(region, 1)
    central = norm(inventory.curb.xy - inventory.curb.network.plane.xy_of(*middle)) < 220
    paid = (rules.kind == terms.Kind.PAID).any(axis=1)[inventory.curb.rule_set[central]]
    return bool(2 * paid.sum() > len(paid))


def add_staff() -> str:
    """A superuser, and a login named after each role. Returns their one password."""
    password = secrets.token_hex(6)
    hashed = User.objects.create_superuser(STAFF_NAME, password=password).password
    for role in Group.objects.all():
        User.objects.create(username=role.name.lower(), password=hashed, is_staff=True).groups.add(role)
    return password
