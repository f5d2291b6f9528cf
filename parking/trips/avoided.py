"""The spaces that count as taken for one trip alone, as a policy takes them."""

import json
from collections.abc import Iterator, Mapping

import numpy as np

from allocator.arrays import Ints
from parking.curb.inventory import Inventory


class Avoided(Mapping[int, Ints]):
    """By request. A cycle asks for few of the lists, so each is decoded only then."""

    def __init__(self, inventory: Inventory, texts: np.ndarray) -> None:
        self._inventory, self._texts = inventory, texts

    def __contains__(self, row: object) -> bool:
        return isinstance(row, int | np.integer) and self._texts[row] != "[]"

    def __getitem__(self, row: int) -> Ints:
        if row not in self:
            raise KeyError(row)
        return self._inventory.index_of(json.loads(self._texts[row]))

    def __iter__(self) -> Iterator[int]:
        return iter(np.flatnonzero(self._texts != "[]").tolist())

    def __len__(self) -> int:
        return int((self._texts != "[]").sum())
