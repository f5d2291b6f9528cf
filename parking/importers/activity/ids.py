"""A region's spaces by the city's ids."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from parking.models import Region


class Member(NamedTuple):
    space_id: int
    face_id: int
    dataset_id: int | None
    replaced: bool


class Named(NamedTuple):
    name: str  # the same however a file spells it
    members: list[Member]


def plain(text: str) -> str:
    """As it was before a spreadsheet took it for a number."""
    text = text.casefold().lstrip("'=").strip('"')
    if found := re.fullmatch(r"(\d+|\d{1,3}(?:[,. ']\d{3})+)(?:[.,]00?)?", text):
        return re.sub(r"\D", "", found[1]).lstrip("0") or "0"
    return text


class CityIds:
    """An id is that of one space, or of a row that made several: "7", "7#2", "7#3"."""

    def __init__(self, region: Region) -> None:
        self._lists: dict[str, dict[int | None, list[Member]]] = {}
        self._alone: dict[tuple[int, int | None], list[int]] = defaultdict(list)
        spaces = region.spaces.filter(retired_at=None).exclude(external_id="").order_by("id")
        for name, *facts in spaces.values_list(
            "external_id", "id", "face_id", "dataset_id", "replaced"
        ).iterator(20_000):
            member, (row, mark, rank) = Member._make(facts), name.rpartition("#")
            for each in (name, row) if mark and rank.isdigit() else (name,):
                self._lists.setdefault(each, {}).setdefault(member.dataset_id, []).append(member)
        spellings = Counter(map(plain, self._lists))
        self._by_plain = {spelling: name for name in self._lists if spellings[spelling := plain(name)] == 1}
        for name, lists in self._lists.items():
            for members in lists.values():
                if len(members) == 1 and name.rpartition("#")[0] not in self._lists:
                    self._alone[members[0].face_id, members[0].dataset_id].append(members[0].space_id)

    def __contains__(self, text: object) -> bool:
        return text in self._lists or plain(str(text)) in self._by_plain

    def find(self, texts: Sequence[str]) -> list[Named | None]:
        """An id that two of the city's lists have is that of the list which knows the most of these."""
        names = [text if text in self._lists else self._by_plain.get(plain(text)) for text in texts]
        known = Counter(dataset for name in names if name for dataset in self._lists[name])

        def named(name: str) -> Named:
            lists = self._lists[name]
            best = max(lists, key=lambda each: (known[each], not lists[each][0].replaced, each or 0))
            apart = len({members[0].face_id for members in lists.values()}) > 1
            return Named(f"{name} of {best}" if apart else name, lists[best])

        return [named(name) if name else None for name in names]

    def neighbours(self, member: Member) -> list[int]:
        """The spaces of its list on its face that have an id each."""
        return self._alone.get((member.face_id, member.dataset_id)) or [member.space_id]
