"""What is stored and published is the same, whatever the language of whoever imported it."""

import json

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from parking.console.jobs import runner
from parking.models import CdsPolicy, Count, Job, Region, RuleSet, Space
from tests.support import lists, maps
from tests.support.console import signed_in
from tests.support.unread import FLAG

PAID = {"fee": "yes", "charge": "1.50 EUR/hour", "maxstay": "2 hours"}
SPACES = lists.table(
    (230, -4, {"id": "b1", "restriction": "2 hours Mon-Sat 8:00-18:00", "rate": "$1.50 per hour"}),
    (240, -4, {"id": "b2", "restriction": FLAG}),
    (250, -4, {"id": "b3", "type": "disabled"}),
    (260, -4, {"id": "b4", "capacity": "many"}),
    (9000, -4, {"id": "b5"}),
)
COUNTS = "id,time,occupied\nb1,2024-06-04 10:30,1\nb9,2024-06-04 10:30,1\nb3,soon,1"


def imported(client):
    town = maps.grid(
        {
            (200, 200): maps.parking(capacity=4, **PAID),
            (200, 400): maps.parking(capacity=4, maxstay="until the bells ring"),
        }
    )
    town.street([(600, 0), (800, 0)], maps.parking(capacity=2))  # it has no name

    def apply(url, file, content, **form):
        assert (
            client.post(url, form | {"file": SimpleUploadedFile(file, content.encode())}).status_code == 302
        )
        runner.run_all()
        client.post(f"/admin/jobs/{Job.objects.first().pk}/decide/", {"apply": 1})
        runner.run_all()
        assert Job.objects.first().state == "done", Job.objects.first().error

    apply("/admin/import-streets/", "town.osm", town.xml(), name="Town")
    apply("/admin/import-spaces/", "bays.csv", SPACES, region=Region.objects.get().pk)
    apply("/admin/activity/town/upload/", "counts.csv", COUNTS, kind="counts")
    policies = client.get("/cds/curbs/policies").json()["data"]["policies"]
    columns = "lat", "lon", "external_id", "kind", "face__street", "rule_set__digest"
    jobs = list(Job.objects.order_by("id"))
    return {
        "spaces": sorted(Space.objects.values_list(*columns)),
        "rules": sorted(repr(stored.rules) for stored in RuleSet.objects.all()),
        "published": sorted(json.dumps(each | {"published_date": 0}, sort_keys=True) for each in policies),
        "policies": sorted(CdsPolicy.objects.values_list("pk", flat=True)),
        "counts": list(Count.objects.values_list("face__street", "at", "occupied", "spaces")),
        "reasons": [job.result["skipped"] for job in jobs[1:]],
        "skipped rows": [bytes(job.skipped_rows) for job in jobs[1:]],
    }, jobs[0].result["warnings"]


def test_an_import_in_german_stores_and_publishes_what_one_in_english_does(db):
    client, found = signed_in("Administrator"), {}
    for language in ("de", "en"):
        client.post("/language/", {"language": language})
        with transaction.atomic():
            found[language] = imported(client)
            transaction.set_rollback(True)
    (german, german_warnings), (english, english_warnings) = found.values()
    assert german == english
    assert all(english.values()) and all(english["reasons"])
    assert german_warnings != english_warnings
