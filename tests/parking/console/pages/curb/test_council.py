import re
from datetime import date, timedelta

import pytest
from django.utils.html import strip_tags

from parking.models import Region
from parking.occupancy import estimate
from parking.reports.curb import blocks, terms
from parking.reports.curb.council.report import Report
from tests.support import maps
from tests.support.console import signed_in, square, zone
from tests.support.evidence_days import sensed

URL, THURSDAY = "/admin/curb/council/", date(2014, 6, 12)


@pytest.fixture
def read(db):
    client = signed_in("Viewer")
    return lambda **query: " ".join(strip_tags(client.get(URL, query).text).split())


def test_one_old_day_is_shown_by_hour_with_its_source_and_no_trend(region, read):
    sensed(region, THURSDAY)
    text = read()
    assert "On Thursday, 12 June 2014, 1 of 2 well-measured blocks is over 85% full" in text
    for words in (
        "10:00\N{EN DASH}13:00",
        "by hour",
        "best-measured hours are 08:00\N{EN DASH}13:00",
        "no trend yet",
        "Stays: sensors.csv; 12 June 2014",
        "© Open",
    ):
        assert words in text


def test_the_curb_page_opens_on_the_same_day(region):
    client = signed_in("Viewer")
    for day, shown in ((THURSDAY, THURSDAY), (THURSDAY + timedelta(7), 3)):
        sensed(region, day)
        assert client.get("/admin/curb/").context["day"] == Report(region).day == shown


def test_the_table_has_the_figures_of_the_estimate_in_the_order_of_the_curb_page(region):
    sensed(region, THURSDAY, THURSDAY + timedelta(7))
    report = Report(region)
    known, curb = estimate.of(region, report.day), blocks.of(region, report.day)
    assert [block.face for block in report.found.fullest] == curb.ranked(curb.chosen()).tolist()
    for block in report.found.fullest:
        assert block[4:7] == tuple(each[block.face, block.hour] for each in known[2:5])


def test_the_trend_leaves_out_today_and_keeps_to_the_period(region):
    today = terms.today(region)
    days = [today - timedelta(ago) for ago in (9, 2, 1, 0)]
    sensed(region, *days)
    assert Report(region).trend.days == days[:3]
    page = signed_in("Viewer").get(URL, {"first_day": days[1]})
    assert page.context["report"].trend.days == days[1:3]
    assert "too few to tell a rise or a fall" in page.text


def test_it_says_how_much_is_measured_and_a_zone_has_only_its_own_blocks(region, read):
    sensed(region, THURSDAY, faces=1)
    assert "Of 8 spaces on 2 blocks, 50% are on measured blocks, 50% borrow" in read()
    areas = square(150, 150, 450, 250), square(150, 350, 450, 450), square(0, 0, 50, 50)
    south, north, empty = (read(zone=zone(region, str(n), area).pk) for n, area in enumerate(areas))
    assert sorted("Nobody has measured" in text for text in (south, north)) == [False, True]
    assert "no parking spaces on record" in empty


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"first_day": "2015-01-01", "last_day": "2015-01-31"}, "The figures below are not from that period"),
        ({"first_day": "2015-01-02", "last_day": "2015-01-01"}, "must not end before it begins"),
        ({"last_day": "0001-01-01"}, "greater than or equal"),
        ({"first_day": "soon"}, "Enter a valid date"),
        ({"zone": "99"}, "Select a valid choice"),
    ],
)
def test_a_period_without_evidence_or_sense_is_named(region, read, query, words):
    sensed(region, THURSDAY)
    assert words in read(**query)


def test_with_no_region_no_spaces_or_no_evidence_it_says_so(load, read):
    assert "There is no region yet" in read()
    load(maps.grid())
    assert "no parking spaces on record" in read()
    load(maps.grid({(200, 200): maps.parking(capacity=4)}))
    assert re.search("Nobody has measured.*100% are a guess", read())


def test_it_counts_as_many_blocks_on_thin_evidence_as_the_curb_page(region, read):
    Region.objects.update(first_guess="full")
    sensed(region, THURSDAY, faces=1)
    region.refresh_from_db()
    curb = blocks.of(region, THURSDAY)
    assert curb.answer(curb.chosen())[1] == "On thin evidence, 1 more block may be."
    assert "On thin evidence, 1 other block may be" in read()


def test_it_says_how_many_spaces_are_only_estimated(region, read):
    region.spaces.filter(pk__in=region.spaces.all()[:3]).update(estimated=True)
    assert "only estimated from the length of their street: 3." in read()


def test_the_side_bar_keeps_the_region_and_marks_only_this_page(region):
    page = signed_in("Viewer").get(URL, {"region": region.slug}).text
    bar = page[page.index('id="nav-sidebar"') :].partition("</nav>")[0]
    assert f'href="/admin/curb/prices/?region={region.slug}"' in bar
    assert re.findall(r"model-(\S+) current-model", bar) == ["council"]
