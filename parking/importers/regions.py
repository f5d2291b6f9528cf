"""Creates or updates a region from an extract, all or nothing."""

import re
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from django.contrib.humanize.templatetags.humanize import intcomma
from django.db import connection
from django.db.models import Count, Q
from django.utils import timezone
from django.utils.translation import gettext

from allocator.arrays import Floats
from allocator.progress import Progress, no_progress
from parking.curb import curb_bans, explanations, faces, layers, zoning
from parking.curb.places import car_parks, index
from parking.curb.records import StreetImport
from parking.importers import last_import, place
from parking.importers.osm.streets import read_streets
from parking.importers.saving import saving
from parking.importers.writer import Batch, Changes, preview_spaces, write_spaces
from parking.lib.errors import Refusal
from parking.lib.geo import Box
from parking.models import Region, Space, StreetNetwork
from parking.models.space import IN_SERVICE

_PREVIEW_POINTS = 15_000


@dataclass(frozen=True)
class ImportOptions:
    infer_spaces: bool = False
    time_zone: str | None = None  # None: as the region has it, or found from the place
    drives_on_left: bool | None = None
    replace: bool = False  # accept an extract of somewhere else
    name: str = ""  # empty: as the region has it, or made from its slug


@dataclass(frozen=True)
class Summary:
    region: str
    time_zone: str
    driving_side: str
    streets: int
    street_km: float
    spaces: int  # in service
    estimated: int
    out_of_service: int
    held_back: int  # of those
    added: int
    kept: int
    retired: int
    warnings: list[str]


def import_streets(
    path: Path, slug: str, options: ImportOptions | None = None, progress: Progress = no_progress
) -> Summary:
    options = options or ImportOptions()
    found, box = _read(path, slug, options, progress)
    progress(gettext("Saving"), 0.6)
    with saving(slug, progress):
        region, changes = _write(slug, found, box, path.name)
        if options.name:
            Region.objects.filter(pk=region.pk).update(name=options.name)
    with (
        connection.cursor() as cursor
    ):  # without fresh statistics, the database scans every space in each cycle
        cursor.execute(f"ANALYZE {Space._meta.db_table}")
    progress("Done", 1.0)
    return _summary(region, found, changes, options)


def preview_streets(path: Path, slug: str, options: ImportOptions, progress: Progress) -> dict[str, Any]:
    """What `import_streets` would change."""
    found, box = _read(path, slug, options, progress)
    progress(gettext("Comparing with the region"), 0.7)
    region = Region.objects.filter(slug=slug).first()
    change = preview_spaces(region, Batch(found.network, found.spaces, found.rules))
    rules = map(explanations.explainer(region), found.rules) if region else found.rules
    unread = np.array([bool(each.unreadable) for each in rules], dtype=bool)[found.spaces.rules]
    points = {
        "added": change.added,
        "retired": change.retired,
        "held_back": found.network.plane.to_lon_lat(found.spaces.xy[unread]),
    }
    return {
        "streets": len(found.segment_keys),
        "time_zone": found.clock.time_zone,
        "driving_side": "left" if found.network.streets.drives_on_left else "right",
        "spaces": int(found.in_service.sum()),
        "estimated": int((found.in_service & found.spaces.estimated).sum()),
        **{name: len(each) for name, each in points.items()},
        "kept": change.kept,
        "warnings": found.warnings,
        "map": {"box": box} | {name: sample(each) for name, each in points.items()},
    }


def sample(lon_lat: Floats) -> list[list[float]]:
    """Few enough points for a page."""
    return lon_lat[:: 1 + len(lon_lat) // _PREVIEW_POINTS].round(6).tolist()


def _read(path: Path, slug: str, options: ImportOptions, progress: Progress) -> tuple[StreetImport, Box]:
    if not re.fullmatch(r"[-\w]{1,50}", slug, re.ASCII):
        raise Refusal(
            gettext("%(slug)s cannot name a region. Use up to 50 letters, digits, hyphens or underscores.")
            % {"slug": repr(slug)}
        )
    known = Region.objects.filter(slug=slug).first()
    lasting = None if options.replace else known
    found = read_streets(
        path,
        infer_spaces=options.infer_spaces,
        settings=known.curb_settings if known else None,
        time_zone=options.time_zone or (lasting.time_zone if lasting else None),
        drives_on_left=lasting.drives_on_left
        if lasting and options.drives_on_left is None
        else options.drives_on_left,
        progress=progress,
    )
    box = _box(found)
    if lasting and not Region.objects.filter(slug=slug).touching(box).exists():
        raise Refusal(
            gettext(
                "%(name)s covers none of region %(slug)s, so every space would be retired. Name "
                "another region, or choose to replace it (--replace)."
            )
            % {"name": path.name, "slug": slug}
        )
    return found, box


def _box(found: StreetImport) -> Box:
    lon_lat = found.network.plane.to_lon_lat(found.network.streets.lines.xy)
    return Box(*np.concatenate([lon_lat.min(axis=0), lon_lat.max(axis=0)]).round(6).tolist())


def _write(slug: str, found: StreetImport, box: Box, file_name: str) -> tuple[Region, Changes]:
    if known := Region.objects.filter(slug=slug).first():
        last_import.remember(known, None, file_name)
    staying = Region.objects.filter(slug=slug, country=found.clock.country).touching(box).first()
    network = StreetNetwork.objects.create(region_slug=slug, data=found.network.to_bytes())
    values = box._asdict() | {
        "network": network,
        "time_zone": found.clock.time_zone,
        "country": found.clock.country,
        "subdivision": (staying and staying.subdivision) or found.clock.subdivision,
        "drives_on_left": found.network.streets.drives_on_left,
        "imported_at": timezone.now(),
        "read_again": False,
    }
    name = re.sub("[-_]+", " ", slug).title()
    region, _ = Region.objects.get_or_create(
        slug=slug, defaults=values | {"name": name, "currency": place.currency(found.clock.country)}
    )
    face_ids = faces.write(region, found.segment_keys, found.network.streets.name.tolist())
    changes = write_spaces(region, Batch(found.network, found.spaces, found.rules), face_ids)
    index.store(region, found.places)
    car_parks.store(region, found.car_parks)
    curb_bans.store(region, found.curb_bans, face_ids)
    switch_over(region, values, changes)
    return region, changes


def switch_over(region: Region, values: dict[str, Any], changes: Changes) -> None:
    """Once new streets and their spaces are written. `values` are the region's, with its new network."""
    Region.objects.filter(pk=region.pk).update(**values, inventory_version=uuid.uuid4())
    # The network before this one stays, for calls that read the region a moment ago, and for undo.
    networks = StreetNetwork.objects.filter(region_slug=region.slug)
    networks.exclude(pk__in=[values["network"].pk, region.network_id]).delete()
    region.refresh_from_db()
    layers.apply(region, arrivals=changes.arrivals)
    zoning.apply(region)
    region.refresh_from_db()


def _summary(region: Region, found: StreetImport, changes: Changes, options: ImportOptions) -> Summary:
    warnings = list(found.warnings)
    if changes.retired_estimates and not options.infer_spaces:
        warnings.append(
            gettext(
                "%(retired_estimates)s estimated spaces were retired; importing with "
                "--infer-spaces brings them back"
            )
            % {"retired_estimates": intcomma(changes.retired_estimates)}
        )
    for other in Region.objects.touching(region.box).exclude(pk=region.pk):
        warnings.append(
            gettext("This region overlaps region %(slug)s; a curb that is in both can be given twice")
            % {"slug": other.slug}
        )
    counts = region.spaces.current().aggregate(
        all=Count("id"),
        serving=Count("id", filter=IN_SERVICE),
        held_back=Count("id", filter=~Q(rule_set__unreadable="")),
        estimates=Count("id", filter=IN_SERVICE & Q(estimated=True)),
    )
    lines = found.network.streets.lines
    return Summary(
        region=region.slug,
        time_zone=region.time_zone,
        driving_side="left" if region.drives_on_left else "right",
        streets=len(lines),
        street_km=round(float(lines.length_m.sum()) / 1000, 1),
        spaces=counts["serving"],
        estimated=counts["estimates"],
        out_of_service=counts["all"] - counts["serving"],
        held_back=counts["held_back"],
        added=changes.added,
        kept=changes.kept,
        retired=changes.retired,
        warnings=warnings,
    )
