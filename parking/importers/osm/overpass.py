"""Overpass JSON, from `out body` or `out geom`."""

import json
from typing import Any

from django.utils.translation import gettext as _

from parking.importers.osm.extract import (
    Extract,
    Member,
    Relation,
    Way,
    is_multipolygon,
    is_parking,
    is_restriction,
    tidy,
)
from parking.lib.errors import Refusal

# Far below the negative ids that editors give to new objects.
_FIRST_UNNUMBERED_NODE = -(2**52)


def read(data: bytes, name: str) -> Extract:
    document = json.loads(data)
    if not isinstance(document.get("elements"), list):
        hint = _(" It looks like GeoJSON; export the raw data instead.") if "features" in document else ""
        raise Refusal(
            _('%(name)s is JSON, but not from Overpass: it has no "elements".%(hint)s')
            % {"name": name, "hint": hint}
        )
    if "error" in str(document.get("remark", "")):
        raise Refusal(
            _("%(name)s is incomplete. Overpass says: %(remark)s")
            % {"name": name, "remark": document["remark"]}
        )
    reader = _Reader()
    for number, element in enumerate(document["elements"], 1):
        try:
            reader.add(element)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            cause = _("it has no %(error)s") % {"error": error} if isinstance(error, KeyError) else error
            raise Refusal(
                _("Element %(number)s of %(name)s cannot be read: %(cause)s.")
                % {"number": number, "name": name, "cause": cause}
            ) from error
    return reader.finish()


class _Reader:
    def __init__(self) -> None:
        self.extract = Extract()
        self._unnumbered: dict[tuple[float, float] | None, int] = {}
        self._areas: list[Relation] = []

    def finish(self) -> Extract:
        """An area's outline may come after the area."""
        for area in self._areas:
            for outer in area.refs("w", "outer")[:1]:
                self.extract.note_landmark(area.tags, self.extract.ways[outer].nodes)
        return self.extract

    def add(self, element: dict[str, Any]) -> None:
        kind, osm_id = element["type"], int(element["id"])
        # Areas, counts and the like are passed over, but nothing that holds a part of the map.
        if kind not in ("node", "way", "relation") and element.keys() & {"lat", "nodes", "members"}:
            raise ValueError(_("its type is %(kind)s, not node, way or relation") % {"kind": repr(kind)})
        tags = tidy((key, str(value)) for key, value in element.get("tags", {}).items() if value is not None)
        if kind == "node":
            if "lat" in element:
                self.extract.positions[osm_id] = _position(element)
            if tags:
                self.extract.node_tags[osm_id] = tags
                self.extract.note_landmark(tags, [osm_id])
        elif kind == "way":
            # A query can list a way twice, the second time without its tags.
            if tags or osm_id not in self.extract.ways or not self.extract.ways[osm_id].nodes:
                self.extract.ways[osm_id] = Way(osm_id, self._nodes(element), tags)
                self.extract.note_landmark(tags, self.extract.ways[osm_id].nodes)
        elif kind == "relation" and (is_restriction(tags) or is_parking(tags) or is_multipolygon(tags)):
            members = element.get("members", [])
            listed = [Member(member["type"][0], int(member["ref"]), member["role"]) for member in members]
            if is_restriction(tags) or is_parking(tags):
                self.extract.relations[osm_id] = Relation(osm_id, listed, tags)
            if is_multipolygon(tags):
                self._areas.append(Relation(osm_id, listed, tags))
            for member, raw in zip(listed, members, strict=True):
                if member.role == "outer" and member.ref not in self.extract.ways:
                    self.extract.ways[member.ref] = Way(member.ref, self._nodes(raw), {})

    def _nodes(self, way: dict[str, Any]) -> list[int]:
        positions = [point and _position(point) for point in way.get("geometry", [])]
        if "nodes" in way:
            nodes = [int(node) for node in way["nodes"]]
        else:  # `out tags geom` leaves the ids out, so ways meet where their positions do
            ids = self._unnumbered
            nodes = [ids.setdefault(at or None, _FIRST_UNNUMBERED_NODE - len(ids)) for at in positions]
        if positions and len(positions) != len(nodes):
            raise ValueError(
                _("it has %(count)s nodes but %(count_2)s positions")
                % {"count": len(nodes), "count_2": len(positions)}
            )
        self.extract.positions.update({node: at for node, at in zip(nodes, positions, strict=False) if at})
        return nodes


def _position(point: dict[str, Any]) -> tuple[float, float]:
    lat, lon = float(point["lat"]), float(point["lon"])
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError(_("latitude %(lat)s, longitude %(lon)s is not on Earth") % {"lat": lat, "lon": lon})
    return lat, lon
