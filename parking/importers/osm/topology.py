"""Cuts ways at junctions and joins the pieces into segments."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Hashable, Iterable
from itertools import groupby
from typing import NamedTuple

from parking.importers.osm.extract import Way


class Piece(NamedTuple):
    way: Way
    nodes: list[int]
    backward: bool = False  # runs against the way

    def reversed(self) -> "Piece":
        return Piece(self.way, self.nodes[::-1], not self.backward)


def present_runs(ways: Iterable[Way], present: Container[int]) -> list[Piece]:
    """The stretches of each way whose nodes are in the extract. Nothing bridges a missing node."""
    pieces = []
    for way in ways:
        for is_present, run in groupby(way.nodes, present.__contains__):
            nodes = [node for node, _ in groupby(run)]
            if is_present and len(nodes) > 1:
                pieces.append(Piece(way, nodes))
    return pieces


def cut_at_junctions(runs: list[Piece], also: Container[int] = ()) -> list[Piece]:
    uses = Counter(node for run in runs for node in run.nodes)
    pieces = []
    for way, nodes, _ in runs:
        start = 0
        for end in range(1, len(nodes)):
            if end == len(nodes) - 1 or uses[nodes[end]] > 1 or nodes[end] in also:
                if nodes[start] == nodes[end]:  # a loop, halved so that every piece has two ends
                    middle = (start + end) // 2
                    pieces.append(Piece(way, nodes[start : middle + 1]))
                    start = middle
                pieces.append(Piece(way, nodes[start : end + 1]))
                start = end
    return pieces


def chains(
    pieces: list[Piece], likeness: Callable[[Piece], Hashable], stops: Container[int]
) -> list[list[Piece]]:
    """Join pieces that are alike and meet where no other does.

    Each chain runs from its lower node id to its higher, so splitting or reversing a way changes nothing.
    """
    meeting = defaultdict(list)
    for number, piece in enumerate(pieces):
        meeting[piece.nodes[0]].append(number)
        meeting[piece.nodes[-1]].append(number)
    unused = set(range(len(pieces)))

    def extended(chain: list[Piece]) -> list[Piece]:
        while len(meeting[end := chain[-1].nodes[-1]]) == 2 and end not in stops:
            number = next((number for number in meeting[end] if number in unused), None)
            if number is None:
                break
            onward = pieces[number] if pieces[number].nodes[0] == end else pieces[number].reversed()
            if likeness(onward) != likeness(chain[-1]) or onward.nodes[-1] == chain[0].nodes[0]:
                break
            unused.remove(number)
            chain.append(onward)
        return chain

    joined = []
    for number, piece in enumerate(pieces):
        if number in unused:
            unused.remove(number)
            chain = extended(_reversed(extended([piece])))
            joined.append(chain if chain[0].nodes[0] < chain[-1].nodes[-1] else _reversed(chain))
    return sorted(joined, key=lambda chain: (chain[0].nodes[0], chain[-1].nodes[-1], chain[0].nodes[1]))


def nodes_of(chain: list[Piece]) -> list[int]:
    return [chain[0].nodes[0], *(node for piece in chain for node in piece.nodes[1:])]


def _reversed(chain: list[Piece]) -> list[Piece]:
    return [piece.reversed() for piece in reversed(chain)]
