"""The whole reading of an extract, from file to records."""

from pathlib import Path

import numpy as np
from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.translation import gettext as _

from allocator.progress import Progress, no_progress
from parking.curb.records import StreetImport
from parking.importers import place
from parking.importers.notes import Notes
from parking.importers.osm import car_parks, graphs, landmarks
from parking.importers.osm.files import read_extract
from parking.importers.osm.spaces import lay_out
from parking.rules.curb_lengths import CurbSettings


def read_streets(
    path: Path,
    *,
    infer_spaces: bool = False,
    settings: CurbSettings | None = None,
    time_zone: str | None = None,
    drives_on_left: bool | None = None,
    progress: Progress = no_progress,
) -> StreetImport:
    notes = Notes()
    progress(_("Reading the file"), 0.0)
    extract = read_extract(path)

    progress(_("Building the street network"), 0.15)
    roads = graphs.drivable(extract)
    plane = graphs.centre(extract, roads)
    clock = place.clock_at(plane.lat, plane.lon, time_zone)
    if drives_on_left is None:
        drives_on_left = place.drives_on_left(clock.country)
    street_map = graphs.build(extract, roads, plane, drives_on_left, notes)

    progress(_("Laying out spaces"), 0.35)
    spaces, rules, bans = lay_out(street_map, settings or CurbSettings(), clock, infer_spaces, notes)
    places = list(landmarks.places(extract, street_map.network, clock.country))
    off_street = car_parks.public(extract, street_map.network)
    result = StreetImport(
        street_map.network, street_map.keys, spaces, rules, clock, notes.lines(), places, off_street, bans
    )

    if stranded := int(np.sum(~result.network.drive.core[result.edge])):
        result.warnings.append(
            _(
                "%(stranded)s spaces are out of service because a car cannot both reach and leave"
                " their street within the extract"
            )
            % {"stranded": intcomma(stranded)}
        )
    if not len(spaces):
        hint = "" if infer_spaces else _("; --infer-spaces estimates them")
        result.warnings.append(_("The file yields no spaces%(hint)s") % {"hint": hint})
    return result
