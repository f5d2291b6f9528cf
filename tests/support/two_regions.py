"""Two regions far apart, each with rows of every kind, and staff who are limited to one."""

import uuid
from dataclasses import asdict
from datetime import timedelta

from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import Group, User
from django.test import Client
from django.utils import timezone

from parking import models
from parking.console import change_log
from parking.curb import bulk_changes, region_deletion, review
from parking.importers.city import sources
from parking.importers.city.records import Choices
from parking.lib import tokens
from parking.occupancy import activity
from parking.reports.curb.what_if import Question
from parking.reports.statistics import rollup
from tests.support import lists, maps
from tests.support.console import square, zone
from tests.support.maps import point
from tests.support.trips import parked
from tests.support.unread import FLAG

# In every name of the region that limited staff must never see. Its slug is another word.
SECRET, FAR_SLUG, FAR_M = "Xanadu", "faraway", 30_000


def member(name, role=None, regions=None):
    user = User.objects.create_user(name, f"{name}@example.org", is_staff=True)
    user.groups.set(Group.objects.filter(name=role))
    if regions is not None:
        models.StaffScope.objects.create(user=user).regions.set(regions)
    return user


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def key_of(user, role, name="Key"):
    secret = tokens.new()
    made = models.ApiKey.objects.create(
        name=name, role=Group.objects.get(name=role), key_hash=tokens.hashed(secret), created_by=user
    )
    return made, secret


def both(load, folder):
    """For each, a row of each model by that model's name, and a job of each kind with its own page."""
    return (
        _furnished(load, folder, "Homely", "town", 0, "Europe/Berlin"),
        _furnished(load, folder, SECRET, FAR_SLUG, FAR_M, "Asia/Tokyo"),
    )


def stored(region):
    return {model: list(rows.order_by("pk").values()) for model, rows in region_deletion.rows(region).items()}


def _furnished(load, folder, word, slug, east_m, time_zone):
    town, now = maps.Map(), timezone.now()
    for y in (0, 200):
        town.street([(east_m, y), (east_m + 200, y)], {"name": f"{word} Road {y}"} | maps.parking(capacity=4))
    for x in (east_m, east_m + 200):
        town.street([(x, 0), (x, 200)], {"name": f"{word} Lane"})
    region = load(town, slug, {"name": f"{word} City", "time_zone": time_zone, "first_guess": "quiet"})
    (path := folder / f"{word}.csv").write_text(
        lists.table((east_m + 4, 100, {"id": f"{word}-1", "Restriction": f"{FLAG} in {word}"}))
    )
    sources.import_spaces(path, region, f"{word} bays", Choices())
    user = member(f"{word}-clerk", "Operator", [region])
    key, _secret = key_of(user, "Viewer", f"{word} key")
    key.limited = True
    key.save()
    key.regions.set([region])
    area = zone(region, f"{word} centre", square(east_m - 20, -20, east_m + 220, 50), max_stay_minutes=600)
    subject = next(each for each in review.subjects(region).values() if not each.whole_column)
    review.explain(subject, explanation := subject.draft(region, words="", profile=None, made_by=user))
    region.refresh_from_db()
    trip = parked(point(east_m + 20, 0), point(east_m + 100, 0))
    report = region.subscriptions.create(name=f"{word} report")
    report.zones.add(area)
    spare = region.spaces.exclude(pk=trip.space_id).first()
    rows = [
        *(region, user, key, area, area.profile, explanation, trip, trip.space, report),
        region.sources.get(),
        region.observations.get(),
        region.closures.create(
            zone=area, reason=f"{word} works", starts_at=now + timedelta(hours=20), ends_at=now + timedelta(2)
        ),
        region.periods.create(name=f"{word} days"),
        region.price_changes.create(key=uuid.uuid4(), made_by=user),
        report.recipients.create(email=f"{word}@example.org").deliveries.create(
            frequency="daily", first_day=now.date(), error=f"{word} is away"
        ),
        models.Job.objects.create(
            kind="spaces",
            region_slug=slug,
            state="preview",
            file_name=f"{word}.csv",
            report=word,
            skipped_rows=word.encode(),
            options={"choices": {}, "source": word},
            result={"headers": [word]},
            started_by=user,
        ),
        bulk_changes.make([spare.pk], "closed", {"closed": True}, f"{word} change", user.pk)[0],
        activity.record_count(region, trip.space.face_id, now - timedelta(1), 2, word, user),
        region.activity_imports.create(kind="counts", file_name=f"{word}.csv", imported_by=user),
        Group.objects.get(name="Viewer"),
    ]
    rollup.run(region)
    change_log.log(user.pk, [region, area, area.profile, trip.space, user, key], f"{word} was here.")
    rows.append(LogEntry.objects.filter(user=user).earliest("pk"))
    region.refresh_from_db()
    jobs = {
        kind: models.Job.objects.create(kind=kind, region_slug=slug, file_name=word, options=options)
        for kind, options in {
            "activity": {},
            "cruising": {},
            "what_if": asdict(Question(name=word, area=area.area, day=3, hour=12)),
        }.items()
    }
    return {row._meta.model_name: row for row in rows} | jobs
