"""What the spaces in an area add up to, hour by hour."""

from typing import Any

import numpy as np
import shapely
from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.translation import gettext as _
from scipy.sparse import csr_array
from shapely.geometry.base import BaseGeometry

from allocator.arrays import Floats
from parking.occupancy import estimate
from parking.reports.curb import scale, terms
from parking.reports.curb.blocks import Blocks
from parking.reports.curb.terms import KIND_WORDS, Kind


def inside(blocks: Blocks, area: BaseGeometry) -> csr_array:
    """(faces, rule sets) how many spaces lie in the area."""
    inventory = blocks.terms.inventory
    lon, lat = inventory.curb.network.plane.to_lon_lat(inventory.curb.xy).T
    west, south, east, north = area.bounds
    kept = (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
    if not area.equals(area.envelope):
        kept[kept] = shapely.intersects_xy(area, lon[kept], lat[kept])
    return blocks.terms.mix if kept.all() else terms.mix_of(inventory, kept)


def of(blocks: Blocks, mix: csr_array) -> list[dict[str, Any]]:
    """For each hour, as it is printed. Occupancy is of the spaces where a car may then park."""
    faces, by_rule_set = np.flatnonzero(mix.sum(axis=1)), mix.sum(axis=0)
    by_kind = {kind: by_rule_set @ (blocks.terms.kind == kind) for kind in Kind}
    spaces = mix @ blocks.terms.allows.astype(np.int32)
    firm = (spaces * blocks.estimate.firm).sum(axis=0) / np.maximum(spaces.sum(axis=0), 1)
    over, firmly = (each[faces].sum(axis=0) for each in (blocks.over, blocks.firmly_over))
    occupancy = _occupancy(blocks, mix)

    def at(hour: int) -> dict[str, Any]:
        shown = {
            "spaces": intcomma(by_rule_set.sum()),
            "blocks": intcomma(len(faces)),
            "rules": [
                [KIND_WORDS[kind], intcomma(each[hour])]
                for kind, each in by_kind.items()
                if each[hour] or kind == Kind.PAID
            ],
            "over": intcomma(firmly[hour]),
        }
        if thin := over[hour] - firmly[hour]:
            shown["maybe"] = _("and %(count)s on thin evidence") % {"count": intcomma(thin)}
        if np.isnan(occupancy[0, hour]):
            return shown | {"occupancy": "\N{EN DASH}"}
        mean, low, high = scale.percent(occupancy[:, hour])
        return shown | {
            "occupancy": f"{mean}%",
            "interval": _("likely %(low)d to %(high)d%%") % {"low": low, "high": high},
            "evidence": _("firm evidence for %(share)d%% of the spaces")
            % {"share": scale.percent(firm[hour])},
        }

    return [at(hour) for hour in range(24)]


def _occupancy(blocks: Blocks, mix: csr_array) -> Floats:
    """(3, 24) with its interval. Hours that have the same spaces open are summed together."""
    found, allows = np.full((3, 24), np.nan), blocks.terms.allows & (mix.sum(axis=0) > 0)[:, None]
    for allowed in {column.tobytes(): column for column in allows.T if column.any()}.values():
        hours, spaces = (allowed == allows.T).all(axis=1), mix @ allowed.astype(np.int64)
        faces = np.flatnonzero(spaces)
        figures = [each[:, hours][faces] for each in blocks.estimate[2:]]
        part = estimate.Estimate._make([blocks.estimate.face_ids[faces], spaces[faces], *figures])
        found[:, hours] = estimate.combined(part)
    return found
