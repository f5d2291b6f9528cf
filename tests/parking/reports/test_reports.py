import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test import Client
from django.utils import timezone

from parking import tasks
from parking.models import Delivery, Subscription
from parking.reports import deliveries
from parking.reports.statistics import chart_png
from parking.trips import cycle, lifecycle
from tests.support.console import WEST_HALF, signed_in, zone
from tests.support.evidence_days import sensed
from tests.support.mail import mailbox
from tests.support.stubs import PIXEL
from tests.support.trips import FAR, ask, parked


@pytest.fixture
def mail(settings):
    with mailbox() as box:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", box.port
        yield box


@pytest.fixture
def at(time_machine):
    return lambda text: time_machine.move_to(
        datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Berlin")).timestamp(), tick=False
    )


@pytest.fixture
def no_charts(monkeypatch):
    monkeypatch.setattr(chart_png, "png", lambda *args: PIXEL)


def subscribe(region, name="Report", frequency="daily", hour=7):
    subscription = Subscription.objects.create(region=region, name=name, frequency=frequency, hour=hour)
    subscription.recipients.create(email="clerk@example.org")
    return subscription


def test_a_report_has_html_with_inline_charts_text_a_csv_and_the_change(region, mail, at):
    for day, trips in (("03", 2), ("04", 3)):
        at(f"2026-06-{day} 12:00")
        for _ in range(trips):
            lifecycle.leave(parked())
    subscribe(region)
    at("2026-06-05 07:00")
    tasks.send_reports()
    (message,) = mail.messages
    assert (message["Subject"], message["To"]) == ("Report: 4 Jun 2026", "clerk@example.org")
    assert "Requests: 3 (before: 2; change: +50%)" in message.get_body(["plain"]).get_content()
    images = {
        part["Content-ID"]: part.get_content()[:4]
        for part in message.walk()
        if part.get_content_maintype() == "image"
    }
    assert images == {
        f"<{cid}>": b"\x89PNG"
        for cid in re.findall('src="cid:(.*?)"', message.get_body(["html"]).get_content())
    }
    assert len(images) == 2
    assert "Town,12:00,3,3," in next(message.iter_attachments()).get_content()


@pytest.mark.parametrize("day", [date(2026, 6, 4), date(2014, 6, 12)], ids=["new", "old"])
def test_a_report_leads_with_the_curb_with_no_driver_and_says_if_nothing_is_new(region, mail, at, day):
    at("2026-06-04 12:00")
    subscribe(region)
    at("2026-06-05 07:00")
    sensed(region, day)
    tasks.send_reports()
    (message,) = mail.messages
    for kind in ("plain", "html"):
        text = message.get_body([kind]).get_content()
        assert text.index(f"{day.day} June {day.year}, 1 of 2") < text.index("No driver used the app")
        assert ("No counts, payments or stays are on record for 4 June 2026" in text) == (day.year == 2014)
        assert "© OpenStreetMap" in text
    assert [part.get_content_type() for part in message.walk()].count("image/png") == text.count("cid:") == 2


@pytest.mark.usefixtures("no_charts")
class TestSchedule:
    @pytest.mark.parametrize(
        ("frequency", "moment", "subject"),
        [
            ("daily", "2026-06-04 07:00", "3 Jun 2026"),
            ("weekly", "2026-06-08 07:00", "1 Jun 2026 to 7 Jun 2026"),
            ("monthly", "2026-07-01 07:00", "1 Jun 2026 to 30 Jun 2026"),
        ],
    )
    def test_it_goes_at_the_local_hour_and_once(
        self, region, mail, at, time_machine, frequency, moment, subject
    ):
        at("2026-06-03 12:00")
        subscribe(region, frequency=frequency)
        at(moment)
        for seconds, subjects in ((-1, []), (1, [f"Report: {subject}"]), (3600, [f"Report: {subject}"])):
            time_machine.shift(seconds)
            tasks.send_reports()
            assert mail.subjects == subjects

    @pytest.mark.parametrize(
        ("eve", "subject"), [("2026-03-28", "28 Mar 2026"), ("2026-10-24", "24 Oct 2026")]
    )
    def test_an_hour_that_the_clocks_skip_or_repeat_gives_one_report(
        self, region, mail, at, time_machine, eve, subject
    ):
        at(f"{eve} 23:00")
        subscribe(region, hour=2)
        for _ in range(14):
            time_machine.shift(1800)
            tasks.send_reports()
        assert mail.subjects == [f"Report: {subject}"]

    def test_after_downtime_each_missed_period_is_sent(self, region, mail, at):
        at("2026-06-03 12:00")
        subscribe(region)
        at("2026-06-07 06:00")
        call_command("send_reports")
        assert mail.subjects == [f"Report: {day} Jun 2026" for day in (3, 4, 5)]

    @pytest.mark.django_db(transaction=True)
    def test_workers_at_once_send_each_report_once(self, region, mail, at):
        def work(_):
            tasks.send_reports()
            connection.close()

        at("2026-06-03 12:00")
        subscribe(region)
        at("2026-06-08 08:00")
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(work, range(4)))
        assert sorted(mail.subjects) == [f"Report: {day} Jun 2026" for day in range(3, 8)]

    def test_a_failed_send_is_shown_and_tried_again(self, region, mail, at, time_machine):
        at("2026-06-03 12:00")
        subscribe(region)
        at("2026-06-04 07:00")
        mail.refusing, operator = True, signed_in("Operator")
        with pytest.raises(CommandError, match="Try again later"):
            call_command("send_reports")
        assert "Reports that could not be sent: 1" in operator.get("/admin/").text
        assert "Try again later" in operator.get("/admin/parking/delivery/?status=failed").text
        mail.refusing = False
        time_machine.shift(61)
        tasks.send_reports()
        assert (len(mail.messages), Delivery.objects.get().error) == (1, "")

    def test_a_report_whose_sender_died_is_sent_by_another(self, region, mail, at, time_machine, monkeypatch):
        at("2026-06-03 12:00")
        subscribe(region)
        at("2026-06-04 07:00")
        with monkeypatch.context() as patch, pytest.raises(SystemExit):
            patch.setattr(deliveries.content, "message", lambda delivery: exit())
            deliveries.send(*deliveries.due())
        time_machine.shift(timedelta(minutes=11))
        tasks.send_reports()
        assert len(mail.messages) == 1

    def test_send_now_and_the_preview_keep_names_as_text_and_the_link_unsubscribes(self, region, mail):
        subscription, operator = subscribe(region, "Café\r\nBcc: other@example.org"), signed_in("Operator")
        subscription.zones.add(zone(region, "<script>x</script>"), zone(region, "West", WEST_HALF))
        url = f"/admin/parking/subscription/{subscription.pk}"
        assert "&lt;script&gt;x" in operator.get(f"{url}/preview/").text
        operator.post(f"{url}/send/")
        tasks.send_reports()
        (message,) = mail.messages
        assert (message["Bcc"], message["Subject"].split(":")[0]) == (None, "Café Bcc")
        assert "<script>" not in message.get_body(["html"]).get_content()

        link, reader = (
            re.search("/reports/.*/", message["List-Unsubscribe"])[0],
            Client(enforce_csrf_checks=True),
        )
        assert "Stop sending" in reader.get(link).text
        assert "no longer gets" in reader.post(link).text
        assert deliveries.send_now(subscription) == 0


def test_staff_are_told_once_of_each_stall(region, mail, time_machine, client):
    time_machine.move_to(timezone.now(), tick=False)
    viewer, _ = signed_in("Viewer"), signed_in("Administrator")
    ask(FAR)
    for stall in (1, 2):
        time_machine.shift(31)
        for _ in range(2):
            tasks.send_reports()
        assert [message["To"] for message in mail.messages] == ["administrator@example.org"] * stall
        assert client.get("/healthz").status_code == 503
        assert "Stalled" in viewer.get("/admin/").text
        cycle.run(region.pk)
        tasks.send_reports()
        assert client.get("/healthz").status_code == 200
