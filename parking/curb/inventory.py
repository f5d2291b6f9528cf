"""Each process's copy of a region's streets and spaces. Versions in the database say when it is stale."""

import threading
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from cachetools import LRUCache, cached
from numpy.typing import ArrayLike

from allocator.arrays import Bools, Ints
from allocator.network.curb import Curb
from allocator.network.diversion import Diversion
from allocator.network.drive import Spots
from allocator.network.graphs import Memo
from allocator.network.network import Network
from allocator.policies.snapshot import NO_SPACE
from parking.models import BlockFace, Region, RuleSet, StreetNetwork
from parking.rules.clock import Clock
from parking.rules.legality import Parker, may_stay
from parking.rules.rule import Rule, Rules

# A space on offer must suit a driver who arrives at any time from now until this much later.
ARRIVAL_WINDOW_S = 300
# Of a space that a closed street keeps cars from reaching or leaving.
_CUT_OFF = Rules((Rule("street", allowed=False),))

_ROW = np.dtype(
    [("id", "i8"), ("lat", "f8"), ("lon", "f8"), ("offset_m", "f8"), ("face", "i8"), ("rules", "i8")]
)


@dataclass(frozen=True, eq=False)
class Inventory:
    version: uuid.UUID
    curb: Curb
    ids: Ints  # (spaces,) ascending, in the order of the curb's arrays
    face_ids: Ints  # by `curb.face`
    rules: Sequence[Rules]  # by `curb.rule_set`
    _legal: Memo[Bools] = field(default_factory=lambda: Memo(5_000))
    _diverted: Memo["Inventory"] = field(default_factory=lambda: Memo(3))

    def index_of(self, ids: ArrayLike) -> Ints:
        """NO_SPACE for a space that is not in service."""
        wanted = np.asarray(ids, dtype=np.int64)
        if not len(self.ids):
            return np.full(wanted.shape, NO_SPACE)
        at = self.ids.searchsorted(wanted).clip(max=len(self.ids) - 1)
        return np.where(self.ids[at] == wanted, at, NO_SPACE)

    def legal(self, clock: Clock, parker: Parker, stay_s: int, now_s: float) -> Bools:
        """(rule sets,) under which this driver may be offered a space now."""
        minute_s = int(now_s // 60 * 60)
        key = clock, parker, stay_s, minute_s
        if (known := self._legal.get(key)) is not None:
            return known
        last_s = minute_s + ARRIVAL_WINDOW_S
        arrivals_s = [*range(minute_s, last_s, stay_s), last_s]
        legal = [
            all(may_stay(rules, clock, parker, at_s, stay_s) for at_s in arrivals_s) for rules in self.rules
        ]
        return self._legal.put(key, np.array(legal, dtype=bool))

    def diverted(self, network: Diversion) -> "Inventory":
        """The same spaces in the same order. Those that are cut off suit nobody."""
        if known := self._diverted.get(network):
            return known
        rule_set = np.where(network.drive.core[self.curb.spots.edge], self.curb.rule_set, len(self.rules))
        curb = self.curb.on(network if network.passable else network.usual, rule_set)
        return self._diverted.put(
            network, Inventory(self.version, curb, self.ids, self.face_ids, [*self.rules, _CUT_OFF])
        )


_loading = threading.RLock()
_inventories: dict[int, Inventory] = {}


def network_of(region: Region) -> Network:
    return _network(region.network_id)


def inventory_of(region: Region) -> Inventory:
    """Refreshes `region` if an import has overtaken it."""
    known = _inventories.get(region.pk)
    if known and known.version == region.inventory_version:
        return known
    with _loading:
        while True:
            region.refresh_from_db()
            known = _inventories.get(region.pk)
            if known and known.version == region.inventory_version:
                return known
            if loaded := _load(region):
                _inventories[region.pk] = loaded


@cached(LRUCache(32), lock=threading.Lock())
def _network(network_id: uuid.UUID) -> Network:
    return Network.from_bytes(bytes(StreetNetwork.objects.get(pk=network_id).data))


def _load(region: Region) -> Inventory | None:
    """None if the spaces changed while they were being read."""
    columns = "id", "lat", "lon", "offset_m", "face_id", "rule_set_id"
    rows = np.fromiter(region.spaces.in_service().values_list(*columns).iterator(20_000), dtype=_ROW)
    rows = rows[rows["id"].argsort()]
    faces = BlockFace.objects.filter(region=region, segment__isnull=False).order_by("id")
    face_rows = np.array(faces.values_list("id", "segment", "on_left"), dtype=np.int64).reshape(-1, 3)
    if not Region.objects.filter(pk=region.pk, inventory_version=region.inventory_version).exists():
        return None

    network = network_of(region)
    _, segment, on_left = face_rows[face_rows[:, 0].searchsorted(rows["face"])].T
    edge = network.streets.approach(segment, on_left.astype(bool))
    rule_set_ids, rule_set = np.unique(rows["rules"], return_inverse=True)
    rule_sets = RuleSet.objects.in_bulk(rule_set_ids.tolist())
    curb = Curb(
        network=network,
        xy=network.plane.to_xy(rows["lat"], rows["lon"]),
        spots=Spots(edge, network.streets.flip(edge, rows["offset_m"])),
        face=np.unique(rows["face"], return_inverse=True)[1],
        street=np.unique(network.streets.name, return_inverse=True)[1][segment],
        rule_set=rule_set,
    )
    rules = [rule_sets[pk].rules for pk in rule_set_ids.tolist()]
    return Inventory(region.inventory_version, curb, rows["id"].copy(), np.unique(rows["face"]), rules)
