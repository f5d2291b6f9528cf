"""Opens an extract by what it holds, not by what it is called."""

import bz2
import codecs
import gzip
import os
import re
import zlib
from pathlib import Path
from typing import Any

import osmium
from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from osmium.filter import KeyFilter

from parking.importers.osm import overpass
from parking.importers.osm.extract import (
    LANDMARK_KEYS,
    NODE_KEYS,
    SPOTS,
    Extract,
    Member,
    Relation,
    Tags,
    Way,
    is_multipolygon,
    is_parking,
    is_restriction,
    tidy,
)
from parking.lib.errors import Refusal

_FORMATS = gettext_lazy(".osm, .osm.gz, .osm.bz2, .osm.pbf or Overpass JSON")
_PACKINGS: dict[bytes, tuple[Any, str]] = {b"\x1f\x8b": (gzip.open, ".gz"), b"BZ": (bz2.open, ".bz2")}
_BLOCK_SIZE = re.compile(rb"\x18([\x80-\xff]{0,4}[\x00-\x7f])\Z")  # a varint, last in a PBF block's header
_LONGEST_BLOCK_HEADER = 65_536
# A packed file may unpack to either: so many MB, or so many times its size.
_MOST_UNPACKED_MB, _MOST_PACKING = 1000, 30
_OVERPASS_ERROR = re.compile(rb"<remark>\s*(runtime error[^<]*)")


def read_extract(path: Path) -> Extract:
    try:
        return _read(path)
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise Refusal(
            _("Cannot open %(path)s: %(strerror)s.") % {"path": path, "strerror": error.strerror}
        ) from error
    except (RuntimeError, OSError, EOFError, ValueError, zlib.error, osmium.InvalidLocationError) as error:
        if _is_about_encoding(error):
            raise Refusal(
                _("%(name)s is not valid UTF-8 (%(error)s). Save it as UTF-8.")
                % {"name": path.name, "error": error}
            ) from error
        raise Refusal(
            _("%(name)s is cut short or damaged: %(error)s") % {"name": path.name, "error": error}
        ) from error


def _is_about_encoding(error: Exception) -> bool:
    if isinstance(error, UnicodeDecodeError):
        return error.end < len(error.object)  # a bad last character is where the file was cut
    return "unknown encoding" in str(error)


def _read(path: Path) -> Extract:
    with path.open("rb") as file:
        head = file.read(4096)
    if not head:
        raise Refusal(_("%(name)s is empty.") % {"name": path.name})
    if b"OSMHeader" in head[:32]:
        _check_last_block(path)
        return _read_with_osmium(path, "pbf")

    opener, suffix = _PACKINGS.get(head[:2], (open, ""))
    if suffix:
        _check_unpacked_size(path, opener)
    with opener(path, "rb") as file:
        head = file.read(4096)
        wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = head.decode("utf-16" if wide else "utf-8-sig", errors="replace").lstrip()
        if text.startswith("{"):
            return overpass.read(head + file.read(), path.name)
        if not re.search(r"<osm[\s>]", text):
            raise Refusal(
                _("%(name)s is not an OpenStreetMap extract. Use %(formats)s.")
                % {"name": path.name, "formats": _FORMATS}
            )
        if "Overpass API" in text and (failed := _OVERPASS_ERROR.search(head + file.read())):
            raise Refusal(
                _("%(name)s is incomplete. Overpass says: %(failed)s")
                % {"name": path.name, "failed": failed[1].decode().strip()}
            )
    return _read_with_osmium(path, "osm" + suffix)


def _check_unpacked_size(path: Path, opener: Any) -> None:
    most = max(_MOST_UNPACKED_MB * 2**20, _MOST_PACKING * path.stat().st_size)
    with opener(path, "rb") as file:
        if file.seek(most + 1) > most:
            raise Refusal(
                _("%(name)s unpacks to more than %(size)s MB. Use a smaller extract, or .osm.pbf.")
                % {"name": path.name, "size": intcomma(most // 2**20)}
            )


def _check_last_block(path: Path) -> None:
    """Osmium takes a PBF file that stops inside the length of a block for one that has ended."""
    with path.open("rb") as file:
        while length := file.read(4):
            if len(length) < 4:
                raise EOFError(_("it ends inside a block"))
            size = _BLOCK_SIZE.search(file.read(min(int.from_bytes(length), _LONGEST_BLOCK_HEADER)))
            if not size:
                return  # osmium will say what is wrong
            file.seek(sum((byte & 0x7F) << 7 * i for i, byte in enumerate(size[1])), os.SEEK_CUR)


def _read_with_osmium(path: Path, file_format: str) -> Extract:
    """One pass for each kind of object, as files from Overpass and from editors come in any order."""

    def objects(kind: osmium.osm.osm_entity_bits) -> osmium.FileProcessor:
        # Absolute, since osmium would take a name that begins with "http:" for a download.
        return osmium.FileProcessor(osmium.io.File(str(path.absolute()), file_format), kind)

    extract = Extract()
    areas: dict[int, list[Tags]] = {}  # by the first way of their outline
    for relation in objects(osmium.osm.RELATION):
        assert isinstance(relation, osmium.osm.Relation)
        tags = tidy(relation.tags)
        if relation.visible and (is_restriction(tags) or is_parking(tags)):
            members = [Member(member.type, member.ref, member.role) for member in relation.members]
            extract.relations[relation.id] = Relation(relation.id, members, tags)
        if relation.visible and is_multipolygon(tags):
            outer = (
                member.ref for member in relation.members if (member.type, member.role) == ("w", "outer")
            )
            areas.setdefault(next(outer, 0), []).append(tags)

    outlines = {ref for r in extract.relations.values() if is_parking(r.tags) for ref in r.refs("w", "outer")}
    drawn = SPOTS | {"parking"}
    for way in objects(osmium.osm.WAY):
        assert isinstance(way, osmium.osm.Way)
        if not way.visible:
            continue
        if (
            "highway" in way.tags
            or "parking" in way.tags
            or way.id in outlines
            or way.tags.get("amenity") in drawn
        ):
            nodes = list(way.nodes)
            extract.ways[way.id] = Way(way.id, [node.ref for node in nodes], tidy(way.tags))
            extract.positions.update({n.ref: (n.lat, n.lon) for n in nodes if n.location.valid()})
        if way.id in areas or any(key in way.tags for key in LANDMARK_KEYS):
            for tags in (tidy(way.tags), *areas.get(way.id, ())):
                extract.note_landmark(tags, [node.ref for node in way.nodes])

    for node in objects(osmium.osm.NODE).with_filter(KeyFilter(*NODE_KEYS, *LANDMARK_KEYS)):
        assert isinstance(node, osmium.osm.Node)
        extract.note_landmark(tags := tidy(node.tags), [node.id])
        if not tags.keys().isdisjoint(NODE_KEYS):
            extract.node_tags[node.id] = tags

    needed = {node for way in extract.ways.values() for node in way.nodes}.union(extract.node_tags)
    needed.update(node for landmark in extract.landmarks for node in landmark.nodes)
    for node in objects(osmium.osm.NODE):
        assert isinstance(node, osmium.osm.Node)
        if node.id in needed and node.visible and (location := node.location).valid():
            extract.positions[node.id] = location.lat, location.lon
    return extract
