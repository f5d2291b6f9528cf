"""Fetches a place's streets: Nominatim finds it, and Overpass gives its map data.

Their usage policies ask for an identifying User-Agent, a request a second at most, cached results and
no hammering after a refusal. One place costs one request to each, and is then kept for a month.
"""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import requests
from django.conf import settings
from django.utils.formats import number_format
from django.utils.translation import gettext as _

from parking.importers.osm.files import read_extract
from parking.lib.errors import Refusal
from parking.lib.geo import Box, Point

_HEADERS = {"User-Agent": "free-parking-system (open-source curbside parking; street import)"}
_KEEP_S = 30 * 86_400
# Around the place's centre: room to drive in a hamlet, and a fair load on a public server in a metropolis.
_LEAST_REACH_M, _MOST_REACH_M = 600, 1500

_QUERY = """[out:json][timeout:120][bbox:{box.south:.5f},{box.west:.5f},{box.north:.5f},{box.east:.5f}];
(
  way[highway];
  nwr[amenity=parking];
  nw[amenity~"^(parking_space|taxi|car_sharing|charging_station)$"];
  nw[amenity~"^(motorcycle_parking|bicycle_parking|bicycle_rental)$"];
  node[amenity=parking_entrance];
  relation[type~"^restriction"];
  node[highway=bus_stop];
  node[emergency=fire_hydrant];
  nw["addr:housenumber"];
  nw[name][~"^(amenity|shop|tourism|leisure|railway)$"~"."];
  node[place][name];
  wr[place=square][name];
  relation[highway=pedestrian][name];
);
(._; >;);
out body qt;"""


@dataclass(frozen=True)
class Place:
    name: str
    kind: str
    extent: Box
    box: Box  # the part to download

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "Place":
        return cls(stored["name"], stored["kind"], Box(*stored["extent"]), Box(*stored["box"]))

    def __str__(self) -> str:
        return _(
            "Found “%(name)s” (%(kind)s, %(extent)s). The streets are those of %(box)s around its centre. "
            "If that is the wrong place, add the town or the country to its name."
        ) % {"name": self.name, "kind": self.kind, "extent": _size(self.extent), "box": _size(self.box)}


def streets_of(name: str, cache: Path, say: Callable[[str], object] = str) -> Path:
    """Says which place it found, before the long wait for its streets."""
    path = cache / f"{hashlib.sha256(' '.join(name.casefold().split()).encode()).hexdigest()[:16]}.json"
    note = path.with_suffix(".txt")
    if not path.exists() or time.time() - path.stat().st_mtime > _KEEP_S:
        say(str(place := find(name)))
        download(place.box, path)
        note.write_text(str(place), encoding="utf-8")
        return path
    if not note.exists():  # an earlier release kept none, and its streets must still serve offline
        with suppress(Refusal):
            note.write_text(str(find(name)), encoding="utf-8")
    say(note.read_text(encoding="utf-8") if note.exists() else f"Using the streets kept for “{name}”.")
    return path


def find(name: str) -> Place:
    if not name.strip():
        raise Refusal(_("Name a place, such as “Neukölln, Berlin”."))
    answer = _fetch(
        "Nominatim", "GET", settings.FPS_NOMINATIM_URL, params={"q": name, "format": "jsonv2", "limit": 1}
    )
    try:
        found = answer.json()
        if found == []:
            raise Refusal(
                _("Nominatim knows no place called %(name)s. Add the town or the country.")
                % {"name": repr(name)}
            )
        centre = Point(float(found[0]["lat"]), float(found[0]["lon"]))
        south, north, west, east = map(float, found[0]["boundingbox"])
    except (ValueError, LookupError, TypeError) as error:
        raise Refusal(_("Nominatim's answer cannot be read.")) from error
    least, most = centre.box(_LEAST_REACH_M), centre.box(_MOST_REACH_M)
    sides = zip((west, south, east, north), least, most, strict=True)
    kind = str(found[0].get("addresstype") or found[0].get("type") or _("place")).replace("_", " ")
    box = Box(*(sorted(side)[1] for side in sides))
    return Place(str(found[0].get("display_name") or name), kind, Box(west, south, east, north), box)


def _size(box: Box) -> str:
    lat = (box.south + box.north) / 2
    wide_m = Point(lat, box.west).distance_m(Point(lat, box.east))
    high_m = Point(box.south, box.west).distance_m(Point(box.north, box.west))
    if max(wide_m, high_m) < 1000:
        return f"{wide_m:.0f} × {high_m:.0f} m"
    return f"{number_format(round(wide_m / 1000, 1))} × {number_format(round(high_m / 1000, 1))} km"


def download(box: Box, path: Path) -> None:
    """Writes the file only if it is whole."""
    answer = _fetch("Overpass", "POST", settings.FPS_OVERPASS_URL, data={"data": _QUERY.format(box=box)})
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name("Overpass's answer")
    try:
        draft.write_bytes(answer.content)
        read_extract(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _fetch(service: str, method: str, url: str, **options: Any) -> requests.Response:
    try:
        answer = requests.request(method, url, headers=_HEADERS, timeout=(15, 180), **options)
    except requests.Timeout as error:
        raise Refusal(
            _("%(service)s did not answer in time. Try again later, or use a file.") % {"service": service}
        ) from error
    except requests.RequestException as error:
        raise Refusal(
            _("Cannot reach %(service)s at %(url)s. Check the connection, or use a file.")
            % {"service": service, "url": url}
        ) from error
    if answer.status_code in (429, 503, 504):
        raise Refusal(
            _("%(service)s is busy (HTTP %(status_code)s). Try again in a few minutes.")
            % {"service": service, "status_code": answer.status_code}
        )
    if not answer.ok:
        raise Refusal(
            _("%(service)s refused the request (HTTP %(status_code)s).")
            % {"service": service, "status_code": answer.status_code}
        )
    return answer
