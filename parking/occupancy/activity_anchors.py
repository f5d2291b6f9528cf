"""Evidence names a face and one of its spaces, its anchor, so as to outlast an import that redraws faces."""

import numpy as np
from django.utils.translation import gettext as _
from scipy.spatial import KDTree

from allocator.arrays import Ints
from allocator.network.graphs import Memo
from allocator.policies.snapshot import NO_SPACE
from parking.curb.inventory import inventory_of
from parking.lib.errors import Refusal
from parking.models import Region

NO_FACE = -1
_SAME_CURB_M = 15.0


class Anchors:
    def __init__(self, region: Region) -> None:
        self._region, self._inventory = region, inventory_of(region)
        self._successors: dict[int, int] | None = None
        self._found: Memo[Ints] = Memo(2)  # one day's faces are often the next day's

    def of(self, face_ids: Ints) -> tuple[Ints, Ints]:
        """The anchor of each whole face, and how many spaces it has in service."""
        inventory = self._inventory
        if not np.isin(face_ids, inventory.face_ids).all():
            raise Refusal(_("That block face has no space in service."))
        at, spaces = inventory.face_ids.searchsorted(face_ids), np.bincount(inventory.curb.face)
        middle = (spaces.cumsum() - (spaces + 1) // 2)[at]
        return inventory.ids[inventory.curb.face.argsort(kind="stable")[middle]], spaces[at]

    def faces_now(self, face_ids: Ints, anchors: Ints) -> Ints:
        """Where the anchor is; or else the face; or else what took a vanished street's place; or NO_FACE."""
        key = face_ids.tobytes(), anchors.tobytes()
        known = self._found.get(key)
        return self._found.put(key, self._find(face_ids, anchors)) if known is None else known

    def _find(self, face_ids: Ints, anchors: Ints) -> Ints:
        inventory = self._inventory
        if not len(inventory.ids):
            return np.full(len(face_ids), NO_FACE)
        at = inventory.index_of(anchors)
        now = np.where(at == NO_SPACE, face_ids, inventory.face_ids[inventory.curb.face[at]])
        if (lost := ~np.isin(now, inventory.face_ids)).any():
            if self._successors is None:
                self._successors = self._find_successors()
            now[lost] = [self._successors.get(anchor, NO_FACE) for anchor in anchors[lost].tolist()]
        return now

    def _find_successors(self) -> dict[int, int]:
        gone = self._region.spaces.filter(face__segment=None).values_list("id", "lat", "lon")
        ids, lat, lon = np.array(gone, dtype=float).reshape(-1, 3).T
        curb = self._inventory.curb
        distance_m, nearest = KDTree(curb.xy).query(curb.network.plane.to_xy(lat, lon))
        near = distance_m <= _SAME_CURB_M
        faces = self._inventory.face_ids[curb.face[nearest[near]]]
        return dict(zip(ids[near].astype(int).tolist(), faces.tolist(), strict=True))
