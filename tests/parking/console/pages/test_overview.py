from datetime import date

from django.contrib.auth.models import User

from parking.console.pages.curb.base import QUESTIONS
from parking.models import Job, StaffScope
from tests.support import maps
from tests.support.console import signed_in
from tests.support.evidence_days import sensed


def test_the_six_questions_and_what_is_known_come_before_the_app(region):
    sensed(region, date(2014, 6, 12))
    page = signed_in("Operator").get("/admin/").text
    order = [
        *(str(words[1]) for words in QUESTIONS.values()),
        "1 of 2 well-measured",
        "Last cycle",
        "Compare policies",
    ]
    places = [page.index(words) for words in order]
    assert places == sorted(places)
    assert "Next step" not in page


def test_the_next_step_is_the_first_thing_that_is_missing(region, load):
    client = signed_in("Administrator")

    def steps():
        return {card["region"].slug: card["step"].url for card in client.get("/admin/").context["cards"]}

    bare = load(maps.grid(), "bare")
    assert steps() == {each.slug: f"/admin/import-spaces/?region={each.pk}" for each in (bare, region)}
    region.sources.create(name="bays")
    assert steps()["town"] == "/admin/activity/?region=town"


def test_nothing_of_another_region_is_shown(region, load):
    other, client = load(maps.grid(), "elsewhere", {"read_again": True}), signed_in("Administrator")
    Job.objects.create(kind=Job.Kind.STREETS, region_slug=other.slug, state=Job.State.PREVIEW)
    assert len([text for text, _ in client.get("/admin/").context["attention"] if "lsewhere" in text]) == 2
    StaffScope.objects.create(user=User.objects.get()).regions.add(region)
    assert "lsewhere" not in client.get("/admin/").text
