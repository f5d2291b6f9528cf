"""Adds, moves and changes spaces. Each function is all or nothing."""

from collections.abc import Mapping, Sequence
from copy import copy
from itertools import groupby
from typing import Any

import numpy as np
import shapely
from django.contrib.humanize.templatetags.humanize import intcomma
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from allocator.arrays import Floats
from allocator.network.lines import Lines
from allocator.network.plane import leftward
from parking.curb import faces, layers, staff_edits, zoning
from parking.curb.inventory import network_of
from parking.lib import bulk, locks
from parking.lib.errors import Refusal
from parking.lib.geo import Box, Point
from parking.models import Region, RuleSet, Space
from parking.rules.rule import Rules

_LONGEST_ROW_M = 2000
# Two spaces nearer than this would be the same curb.
_APART_M = 2.2
_NEAR_M = 40


def add_row(region: Region, line: BaseGeometry, orientation: str, **values: Any) -> tuple[list[Space], int]:
    """Fills a line drawn along a curb. Also says how many places had a space already."""
    lon, lat = shapely.get_coordinates(line).T
    row, pitch_m = (
        Lines.of([network_of(region).plane.to_xy(lat, lon)]),
        region.curb_settings.length_m(orientation),
    )
    length_m = float(row.length_m[0])
    if not pitch_m <= length_m <= _LONGEST_ROW_M:
        raise Refusal(
            gettext(
                "The line is %(length_m)s m long. It must be between %(pitch_m)s and %(longest_row_m)s m."
            )
            % {
                "length_m": f"{length_m:,.1f}",
                "pitch_m": f"{pitch_m:g}",
                "longest_row_m": intcomma(_LONGEST_ROW_M),
            }
        )
    count = int(length_m // pitch_m)
    xy, _ = row.at(np.zeros(count, dtype=np.int64), (np.arange(count) + 0.5) * length_m / count)
    unknown = RuleSet.objects.holding(Rules(known=False))
    with locks.importing(region.slug):
        region.refresh_from_db()
        vacant = xy[_gaps_m(region, xy, []) > max(_APART_M, 0.6 * pitch_m)]
        if not len(vacant):
            raise Refusal(gettext("There are spaces all along this line already."))
        spaces = [
            Space(
                region=region, orientation=orientation, rule_set=unknown, imported_rule_set=unknown, **values
            )
            for _ in vacant
        ]
        _put(region, spaces, vacant)
        _settle(region, _around(Space.objects.bulk_create(spaces)))
    return spaces, count - len(spaces)


def check_move(space: Space, point: Point) -> None:
    _relocate(space.region, [copy(space)], network_of(space.region).plane.to_xy(*point)[None])


def move_to(space: Space, point: Point) -> None:
    _move(space.region, [space], network_of(space.region).plane.to_xy(*point)[None])


def move_each(spaces: Sequence[Space], points: Mapping[int, Point]) -> None:
    """To the points given by id. They move together, so one may take a spot that another leaves."""
    with transaction.atomic():
        for region, alike in _by_region(spaces):
            lat, lon = np.array([points[space.pk] for space in alike]).T
            _move(region, alike, network_of(region).plane.to_xy(lat, lon))


def shift(spaces: Sequence[Space], ahead_m: float, outward_m: float) -> None:
    """Along each space's street, in the direction of the traffic beside it, and away from its middle."""
    with transaction.atomic():
        for region, alike in _by_region(spaces):
            if any(space.face.segment is None for space in alike):
                raise Refusal(gettext("A space whose street has gone cannot be moved along it."))
            network = network_of(region)
            lat, lon, segment, on_left, offset_m = np.array(
                [(*s.point, s.face.segment, s.face.on_left, s.offset_m) for s in alike]
            ).T
            segment, on_left = segment.astype(np.int64), on_left.astype(bool)
            _, tangent = network.streets.lines.at(segment, offset_m)
            ahead = tangent * np.where(network.streets.approach(segment, on_left) % 2, -1, 1)[:, None]
            outward = leftward(tangent) * np.where(on_left, 1, -1)[:, None]
            _move(region, alike, network.plane.to_xy(lat, lon) + ahead_m * ahead + outward_m * outward)


def change(spaces: Sequence[Space], **values: Any) -> None:
    """For `closed`, `kind`, `profile` and `retired`."""
    if "retired" in values:
        retired = values.pop("retired")
        values |= {"retired_at": timezone.now() if retired else None, "retired_by_staff": retired}
    with transaction.atomic():
        for region, alike in _by_region(spaces):
            with locks.importing(region.slug):
                region.refresh_from_db()
                ids, box = [space.pk for space in alike], _around(alike)
                if "retired_at" in values and not values["retired_at"]:
                    bulk.update_alike(Space, ids, {"vanished": False})
                layers.apply(region, box)
                staff_edits.write_through(ids if values else [], values)
                zoning.apply(region, box)


def withdraw(spaces: Sequence[Space]) -> None:
    """Retires them as an import does, which leaves other sources' spaces at their spots in service."""
    with transaction.atomic():
        for region, alike in _by_region(spaces):
            with locks.importing(region.slug):
                region.refresh_from_db()
                values = {
                    "vanished": True,
                    "retired_at": timezone.now(),
                    "replaced": False,
                    "covered_by": None,
                }
                bulk.update_alike(Space, [space.pk for space in alike], values)
                _settle(region, _around(alike))


def _move(region: Region, spaces: list[Space], xy: Floats) -> None:
    with locks.importing(region.slug):
        region.refresh_from_db()
        before = list(map(copy, spaces))
        _relocate(region, spaces, xy)
        Space.objects.bulk_update(spaces, ["lat", "lon", "face", "offset_m", "reachable"], batch_size=500)
        _settle(region, _around([*before, *spaces]))


def _settle(region: Region, box: Box) -> None:
    layers.apply(region, box)
    zoning.apply(region, box)


def _relocate(region: Region, spaces: list[Space], xy: Floats) -> None:
    if (_gaps_m(region, xy, spaces) < _APART_M).any():
        raise Refusal(gettext("There is another space there already."))
    _put(region, spaces, xy)


def _put(region: Region, spaces: list[Space], xy: Floats) -> None:
    network = network_of(region)
    placing = faces.place(network, xy)
    if (placing.distance_m > faces.FARTHEST_FROM_STREET_M).any():
        raise Refusal(
            gettext("That is more than %(farthest_from_street_m)s m from every street of %(region)s.")
            % {"farthest_from_street_m": faces.FARTHEST_FROM_STREET_M, "region": region}
        )
    on_segments = region.faces.filter(segment__in=set(placing.segment.tolist()))
    face_of = {(face.segment, face.on_left): face for face in on_segments}
    for row, (space, (lon, lat)) in enumerate(
        zip(spaces, network.plane.to_lon_lat(xy).round(7).tolist(), strict=True)
    ):
        space.lat, space.lon, space.face = (
            lat,
            lon,
            face_of[int(placing.segment[row]), bool(placing.on_left[row])],
        )
        space.offset_m, space.reachable = round(float(placing.offset_m[row]), 2), bool(placing.reachable[row])


def _gaps_m(region: Region, xy: Floats, but: list[Space]) -> Floats:
    """From each point to the nearest other space."""
    plane = network_of(region).plane
    box = Box(
        *plane.to_lon_lat(xy.min(axis=0) - 10).tolist(), *plane.to_lon_lat(xy.max(axis=0) + 10).tolist()
    )
    ids, lat, lon = (
        np.array(region.spaces.current().within(box).values_list("id", "lat", "lon")).reshape(-1, 3).T
    )
    return KDTree(plane.to_xy(lat, lon)[~np.isin(ids, [space.pk for space in but])]).query(xy)[0]


def _by_region(spaces: Sequence[Space]) -> list[tuple[Region, list[Space]]]:
    groups = [
        list(alike) for _, alike in groupby(sorted(spaces, key=lambda s: s.region_id), lambda s: s.region_id)
    ]
    return [(alike[0].region, alike) for alike in groups]


def _around(spaces: Sequence[Space]) -> Box:
    """With room for the other sources' spaces at their spots."""
    west, south, east, north = zip(*(space.point.box(_NEAR_M) for space in spaces), strict=True)
    return Box(min(west), min(south), max(east), max(north))
