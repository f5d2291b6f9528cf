"""Two gunicorn servers, each with a forked worker, and a Redis of their own."""

import signal
import time
import uuid
from itertools import count

import pytest
import redis
import requests
from django.conf import settings

from parking.api.rate_limits import BURST_S, key_of
from parking.lib import tokens
from tests.support import deployment, sites

pytestmark = pytest.mark.processes

PHONES, WEIGHT = 10, 5
TROUBLE = "counts calls for itself"
_addresses = (f"2001:db8:{number:x}::1" for number in count(1))


class Servers:
    def __init__(self, site):
        self.site, self.names = site, ("one", "two")
        self.redis = redis.Redis.from_url(site.env["REDIS_URL"])
        site.env["GUNICORN_CMD_ARGS"] = "--bind=127.0.0.1:0 --workers=1"
        for name in self.names:
            site.start(name, *deployment.command("web"))
        self.urls = [site.await_log(name, r"http://[\d.]+:\d+")[0] for name in self.names]
        for name in self.names:
            site.await_log(name, "Booting worker")

    def search(self, url, address):
        headers = {"X-Forwarded-For": address}
        return requests.post(f"{url}/api/v1/places/", json={"text": "St"}, headers=headers, timeout=60)

    def bursts(self):
        """How many bursts' worth a new address is served, beyond its rate, until both refuse it."""
        address, started_s, seen = next(_addresses), time.monotonic(), []
        while seen[-2:] != [429, 429]:
            seen.append(self.search(self.urls[len(seen) % 2], address).status_code)
            assert seen[-1] in (200, 429) and len(seen) < 1000
        return (seen.count(200) * WEIGHT / PHONES - (time.monotonic() - started_s)) / BURST_S

    def logged(self, words):
        """How often each has, after one more call."""
        for url in self.urls:
            assert self.search(url, "198.51.100.1").status_code in (200, 429)
        return [self.site.log(name).count(words) for name in self.names]


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    with sites.prepared("full", tmp_path_factory.mktemp("site")) as site:
        site.env |= {"FPS_PHONES_PER_ADDRESS": str(PHONES), "FPS_TRUSTED_PROXIES": "1"}
        site.env |= {"FPS_LOG_LEVEL": "INFO", "FPS_SECRET_KEY": settings.SECRET_KEY}
        site.start_redis()
        both = Servers(site)
        for url in both.urls:
            both.redis.flushall()
            sites.until(lambda url=url: both.search(url, "198.51.100.2").ok and both.redis.keys(), "a count")
        yield both


def test_two_processes_allow_an_address_one_burst_between_them(servers):
    assert 0.9 < servers.bursts() < 1.3


def test_a_tokens_debt_in_redis_holds_wherever_it_calls_from_and_redis_has_no_name(servers):
    token = requests.post(f"{servers.urls[0]}/api/v1/drivers/", timeout=60).json()["token"]

    def refused(url):
        servers.redis.set(key_of(tokens.hashed(token)), 0, ex=60)
        headers = {"Authorization": f"Bearer {token}", "X-Forwarded-For": next(_addresses)}
        answer = requests.get(f"{url}/api/v1/requests/{uuid.uuid4()}/", headers=headers, timeout=60)
        return answer.status_code == 429

    for url in servers.urls:
        sites.until(lambda url=url: refused(url), "a refusal")
    keys = [key.decode() for key in servers.redis.scan_iter()]
    assert keys
    for key in keys:
        assert key.startswith("fps:rate:") and servers.redis.pttl(key) != -1
        assert not any(name in key for name in ("2001:", "198.51", token, tokens.hashed(token)[:32]))


def stop(servers):
    servers.redis.shutdown(nosave=True)
    servers.site.processes["redis"].wait()
    return servers.site.start_redis


def hang(servers):
    servers.site.processes["redis"].send_signal(signal.SIGSTOP)
    return lambda: servers.site.processes["redis"].send_signal(signal.SIGCONT)


def fill(servers):
    servers.redis.config_set("maxmemory", 1)
    return lambda: servers.redis.config_set("maxmemory", 0)


def forbid_writes(servers):
    servers.redis.config_set("min-replicas-to-write", 1)
    return lambda: servers.redis.config_set("min-replicas-to-write", 0)


@pytest.mark.parametrize("fault", [stop, hang, fill, forbid_writes])
def test_without_redis_each_process_counts_for_itself_says_so_once_and_shares_again(servers, fault):
    once_more = [times + 1 for times in servers.logged(TROUBLE)]
    mend = fault(servers)
    try:
        sites.until(lambda: servers.logged(TROUBLE) == once_more, "the warnings")
        assert servers.bursts() > 1.7
    finally:
        mend()
    sites.until(lambda: servers.logged("counted in Redis again") == once_more, "the return")
    assert servers.bursts() < 1.3
    assert servers.logged(TROUBLE) == once_more
