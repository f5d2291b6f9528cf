"""deploy/Caddyfile under a real Caddy, before gunicorn. For `localhost`, Caddy signs its own certificate."""

import gzip
import socket
import ssl
from contextlib import closing, suppress
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
import requests
import yaml

from parking.api.body_limits import LARGEST_UPLOAD_MB
from parking.importers.city.records import MOST_MB
from tests.support import deployment, maps, services
from tests.support.sites import Site, free_port, until

pytestmark = pytest.mark.processes
# All that differs from a deployment, but for the web server's address.
OPTIONS = """{{
	admin off
	skip_install_trust
	default_bind 127.0.0.1 [::1]
	http_port {http}
	https_port {https}
"""
FILL = """
from tests.support import api, console
api.keyed("Viewer")
print(console.signed_in("Administrator").cookies["sessionid"].value)
"""
KEY = {"Authorization": "Bearer Viewer"}


class Proxied(Site):
    def start_proxy(self):
        self.http, self.https = free_port(), free_port()
        text = (services.ROOT / "deploy" / "Caddyfile").read_text()
        assert text.startswith("{\n") and "web:8000" in text
        text = OPTIONS.format(http=self.http, https=self.https) + text[2:]
        (self.folder / "Caddyfile").write_text(text.replace("web:8000", urlsplit(self.url).netloc))
        home = [f"{name}={self.folder}" for name in ("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME")]
        self.start(
            "proxy", "env", *home, "FPS_DOMAIN=localhost", services.program("caddy"), "run", cwd=self.folder
        )
        root = self.folder / "caddy" / "pki" / "authorities" / "local" / "root.crt"

        def answers():
            assert self.processes["proxy"].poll() is None, self.log("proxy")
            with suppress(OSError):
                self.tls = ssl.create_default_context(cafile=root)
                with self.connect():
                    return True

        until(answers, "the proxy")

    def connect(self, source="127.0.0.1"):
        proxy = ("::1" if ":" in source else "127.0.0.1", self.https)
        connection = HTTPConnection("localhost", timeout=120)
        plain = socket.create_connection(proxy, 120, (source, 0))
        connection.sock = self.tls.wrap_socket(plain, server_hostname="localhost")
        return closing(connection)

    def call(self, method, path, headers=(), body=None, source="127.0.0.1"):
        with self.connect(source) as connection:
            with suppress(ConnectionError, ssl.SSLEOFError):  # a refusal can come before the body is sent
                connection.request(method, path, body, dict(headers))
            response = connection.getresponse()
            response.body = response.read()
            return response


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    services.program("caddy")
    env = deployment.environment("web", FPS_DOMAIN="localhost") | {"DATABASE_URL": "", "REDIS_URL": ""}
    with Proxied(tmp_path_factory.mktemp("proxy"), FPS_SIGNUPS_PER_HOUR="1", **env) as site:
        town = maps.grid({(200, 200): maps.parking(capacity=4)}).write(site.folder / "town.osm")
        site.run("import_streets", town, "--region=town")
        site.session = site.run("shell", "-v0", "-c", FILL).stdout.strip()
        site.start_web()
        site.start_proxy()
        yield site


def test_pages_come_by_https_only(site):
    moved = requests.get(
        f"http://[::1]:{site.http}/admin/", headers={"Host": "localhost"}, allow_redirects=False, timeout=60
    )
    assert moved.status_code == 308 and moved.headers["Location"].startswith("https://localhost")
    page = site.call("GET", "/admin/login/", {"X-Forwarded-Proto": "http"})
    assert page.status == 200 and "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert "Secure" in page.headers["Set-Cookie"]
    assert '"issuer":"acme' not in site.log("proxy") and "trust store installation disabled" in site.log(
        "proxy"
    )


def test_each_address_has_its_own_limit_whatever_it_claims(site):
    def sign_up(source, **headers):
        return site.call("POST", "/api/v1/drivers/", headers, source=source).status

    sources = ["127.0.0.1", "127.0.0.2", "::1"]  # the first is also the proxy's own
    assert [sign_up(source) for source in sources] == [201] * 3
    for claim in ("203.0.113.7", "2001:db8::7", "203.0.113.8, 203.0.113.9"):
        assert [sign_up(source, **{"X-Forwarded-For": claim}) for source in sources] == [429] * 3


def test_the_proxy_compresses_what_fps_does_not(site):
    path = "/static/leaflet/leaflet.js"
    asked = {"Accept-Encoding": "gzip", "X-Forwarded-Proto": "https"}
    plain = requests.get(site.url + path, headers=asked, timeout=60)
    assert "Content-Encoding" not in plain.headers
    packed = site.call("GET", path, asked).body
    assert gzip.decompress(packed) == plain.content and len(packed) < len(plain.content) / 2


def test_data_and_metrics_are_not_public(site):
    for path in ("/metrics", "/api/v1/staff/zones/"):
        assert (site.call("GET", path).status, site.call("GET", path, KEY).status) == (401, 200)
    assert site.call("GET", "/admin/").headers["Location"].startswith("/admin/login/")
    for path in ("/Caddyfile", "/.env", "/data/secret_key", "/static/../manage.py", "/static/", "/config/"):
        assert site.call("GET", path).status == 404, path


def test_prometheus_scrapes_by_the_services_name_which_no_outside_call_can_use(site):
    [job] = yaml.safe_load(deployment.documented("deployment.md", "scrape_configs"))["scrape_configs"]
    [target] = job["static_configs"][0]["targets"]

    def scrape(host):
        headers = KEY | {"Host": host}
        return requests.get(f"{site.url}/metrics", headers=headers, allow_redirects=False, timeout=60)

    assert 'fps_cycle_stalled{region="town"}' in scrape(target).text
    assert scrape("other.example.org").status_code == 400
    assert site.call("GET", "/metrics", KEY | {"Host": target}).body == b""
    forged = site.call("GET", "/cds/curbs/zones?page[size]=1", {"X-Forwarded-Host": "other.example.org"})
    assert b"https://localhost/cds/" in forged.body and b"other.example.org" not in forged.body


def upload(site, size):
    secret = "c" * 32
    start = b'--part\r\nContent-Disposition: form-data; name="file"; filename="town.osm"\r\n\r\n'
    parts = [start, *[bytes(2**20)] * (size // 2**20), bytes(size % 2**20), b"\r\n--part--\r\n"]
    headers = {
        "Cookie": f"sessionid={site.session}; csrftoken={secret}",
        "X-CSRFToken": secret,
        "Origin": "https://localhost",
        "Content-Type": "multipart/form-data; boundary=part",
        "Content-Length": sum(map(len, parts)),
    }
    return site.call("POST", "/admin/import-streets/", headers, parts)


def test_an_upload_at_the_forms_limit_passes_the_proxy(site):
    page = upload(site, MOST_MB * 2**20 + 1)
    assert f"This file is larger than {MOST_MB} MB" in page.body.decode()


def test_a_larger_upload_is_refused_with_the_reason(site):
    """Now and then Caddy finds the connection closed before it has read the refusal, and answers 502."""
    refusals = [upload(site, (LARGEST_UPLOAD_MB + 5) * 2**20) for _ in range(6)]
    assert {refusal.status for refusal in refusals} <= {413, 502}
    assert any(b" MB" in refusal.body for refusal in refusals)


def test_the_proxys_log_of_a_failure_names_no_client_and_no_place(tmp_path):
    with Proxied(tmp_path) as site, socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        site.url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        site.start_proxy()
        assert site.call("GET", "/api/v1/curb/?bbox=13.31", source="127.0.0.9").status == 502
        site.await_log("proxy", '"status":502')
        assert "127.0.0.9" not in site.log("proxy") and "bbox" not in site.log("proxy")
