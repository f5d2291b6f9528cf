import time
from types import SimpleNamespace

import pytest
from django.test import RequestFactory

from parking.api import rate_limits
from parking.lib.addresses import address_of
from parking.models import Request
from parking.trips import lifecycle
from tests.support.api import signed_up
from tests.support.trips import DOOR, NEAR

TRIP = {"position": NEAR._asdict(), "destination": DOOR._asdict()}


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=0, monotonic=lambda: clock.now_s)
    monkeypatch.setattr(rate_limits, "time", clock)
    monkeypatch.setattr(rate_limits, "_paid_up", {})
    monkeypatch.setattr(rate_limits, "BURST_S", 2.01)
    return clock


@pytest.mark.parametrize(
    ("proxies", "remote", "forwarded", "address"),
    [
        (0, "192.0.2.1", "198.51.100.7", "192.0.2.1"),
        (1, "192.0.2.1", "203.0.113.9, 198.51.100.7", "198.51.100.7"),
        (2, "192.0.2.1", "203.0.113.9, 198.51.100.7, 192.0.2.2", "198.51.100.7"),
        (1, "192.0.2.1", "198.51.100.7:4711", "198.51.100.7"),
        (1, "192.0.2.1", "unknown", "192.0.2.1"),
        (1, "192.0.2.1", "", "192.0.2.1"),
        (1, "192.0.2.1", "[2001:db8:1:2:3::4]:443", "2001:db8:1:2::"),
        (0, "2001:db8:1:2:ffff::1", "", "2001:db8:1:2::"),
        (0, "::ffff:192.0.2.1", "", "192.0.2.1"),
    ],
)
def test_only_trusted_proxies_say_who_is_calling(settings, proxies, remote, forwarded, address):
    settings.FPS_TRUSTED_PROXIES = proxies
    assert (
        address_of(RequestFactory().get("/", REMOTE_ADDR=remote, HTTP_X_FORWARDED_FOR=forwarded)) == address
    )


def test_a_hasty_token_waits_and_its_neighbour_does_not(region, clock):
    hasty, calm = signed_up(), signed_up()
    url = f"/api/v1/requests/{hasty.post('/api/v1/requests/', TRIP).json()['id']}/"
    answers = [hasty.get(url) for _ in range(20)]
    assert [each.status_code for each in answers] == [200] * 19 + [429]
    assert (answers[-1].json()["code"], answers[-1]["Retry-After"]) == ("throttled", "1")
    assert calm.post("/api/v1/requests/", TRIP).status_code == 201
    clock.now_s += 1
    assert hasty.get(url).status_code == 200


def test_a_search_counts_as_five_calls_of_its_address(region, clock, client, settings):
    def search(address):
        return client.post("/api/v1/places/", {"text": "St"}, "application/json", REMOTE_ADDR=address)

    settings.FPS_PHONES_PER_ADDRESS = 10
    assert [search("192.0.2.1").status_code for _ in range(5)] == [200] * 4 + [429]
    assert search("192.0.2.2").status_code == 200


def test_an_address_holds_only_so_much_curb_and_is_forgotten_when_a_trip_ends(region, settings):
    def ask(address):
        return signed_up(REMOTE_ADDR=address).post("/api/v1/requests/", TRIP)

    settings.FPS_PHONES_PER_ADDRESS = 2
    first, _, third = (ask("192.0.2.1") for _ in range(3))
    assert (third.status_code, third.json()["code"]) == (429, "throttled")
    assert ask("192.0.2.2").status_code == 201
    assert "192.0.2" not in str(list(Request.objects.values()))
    assert lifecycle.cancel(Request.objects.get(pk=first.json()["id"])).address == ""
    assert ask("192.0.2.1").status_code == 201


def test_five_wrong_passwords_lock_that_name_at_that_address_for_a_while(admin_user, client, time_machine):
    def sign_in(password, address="192.0.2.1"):
        client.logout()
        form = {"username": admin_user.username, "password": password, "next": "/admin/"}
        return client.post("/admin/login/", form, REMOTE_ADDR=address).status_code

    assert [sign_in("wrong") for _ in range(5)] == [200] * 4 + [429]
    assert sign_in("password") == 429
    assert sign_in("password", "192.0.2.2") == 302
    time_machine.move_to(time.time() + 16 * 60)
    assert sign_in("password") == 302


@pytest.mark.parametrize("path", ["/", "/admin/login/", "/api/docs/"])
def test_pages_allow_no_inline_code_and_no_other_host(db, client, path):
    policy = dict(each.split(" ", 1) for each in client.get(path)["Content-Security-Policy"].split("; "))
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert policy["script-src"] == policy["style-src"] == policy["connect-src"] == "'self'"
