"""From the first release to this one, in each mode, with Greater Porto as that release imported it.

It needs the git history, and fetches a library that the release used.
"""

import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import requests
import yaml

from benchmarks.figures import Figure
from benchmarks.porto import CENTRE
from tests.support.services import ROOT
from tests.support.sites import Phone, Site
from tests.upgrade import trial

RELEASE = "daea624"


def run(data: Path) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as checkout:
        _check_out(Path(checkout))
        for mode in ("embedded", "full"):
            yield from _upgrade(Path(checkout), mode, data / "osm" / "porto_metro.osm.pbf")


def _check_out(folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--target", folder, "orjson"], check=True)


def _upgrade(checkout: Path, mode: str, extract: Path) -> Iterator[Figure]:
    command = [sys.executable, str(checkout / "manage.py")]
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder), command, FPS_TILE_URL="") as site:
        if mode == "full":
            site.use_postgres()
            site.run("migrate")
        print(site.run("import_streets", extract, "--region=porto", "--infer-spaces").stdout.splitlines()[2])
        if mode == "full":
            _start_services(site, checkout)
        else:
            site.start_embedded()
        trips = {"parked": _set_off(site, 0.003), "on the way": _set_off(site, 0.05)}
        trips["parked"].park(site)
        site.run("backup", backup := site.folder / "before.fps")
        assert trips["on the way"].call(site)["state"] == "WAIT"
        outcome = trial.upgrade(site, backup, trips)
    print(
        f"{mode}: stopped after {outcome.stopped_s:.1f} s, migrated after {outcome.migrated_s:.1f} s, "
        f"first answer after {outcome.answered_s:.1f} s, first cycle after {outcome.cycled_s:.1f} s"
    )
    finished = list(outcome.ends.values()).count("DONE")
    yield Figure(f"{mode}, drivers who finish their trips", finished, len(trips), better="higher")
    yield Figure(
        f"{mode}, rows lost or changed", sum(outcome.lost.values()), 0, baseline=outcome.lost or None
    )


def _start_services(site: Site, checkout: Path) -> None:
    """By the release's own Compose file."""
    services = yaml.safe_load((checkout / "deploy" / "compose.yaml").read_text())["services"]
    site.start_redis()
    site.env["GUNICORN_CMD_ARGS"] = "--bind=127.0.0.1:0 --workers=2"
    for name in trial.SERVICES:
        site.start(name, sys.executable, "-m", *shlex.split(services[name]["command"]), cwd=checkout)
    site.url = site.await_log("web", r"http://[\d.]+:\d+")[0]
    requests.get(f"{site.url}/healthz", timeout=trial.PATIENCE_S)  # it listens before it has loaded the city


def _set_off(site: Site, degrees_north: float) -> trial.Trip:
    phone = Phone(site.url)
    phone.ask({"lat": CENTRE.lat + degrees_north, "lon": CENTRE.lon}, CENTRE._asdict())
    return trial.Trip(phone.headers["Authorization"].removeprefix("Bearer "), phone.id)
