"""The SUMO engine: car following, lane changes, right of way, and queues that spill back."""

import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from allocator.arrays import Floats
from allocator.network.drive import DriveGraph
from allocator.simulation.engine import Leg
from allocator.simulation.scenario import SimulationError

# SUMO's own default: a car that has stood for this long is lifted past the jam.
_TELEPORT_AFTER_S = 300


@dataclass(slots=True)
class _Car:
    path: list[int]  # from the edge it was last seen on
    offset_m: float
    index: int = 0  # of that edge in SUMO's route, which keeps the edges already driven
    on_the_road: bool = False


class Sumo:
    """libsumo runs one simulation in a process at a time."""

    def __init__(self, drive: DriveGraph, seed: int) -> None:
        self.teleported: set[int] = set()
        self._sumo, self._length_m = require(), drive.streets.length_m.tolist()
        self._cars: dict[int, _Car] = {}
        self._routes = 0
        options = {
            "net-file": Path(_network(drive).name) / "net.xml",
            "seed": seed % 2**31,
            "time-to-teleport": _TELEPORT_AFTER_S,
            "collision.action": "none",
            "default.speeddev": 0,
            "eager-insert": "true",
            "no-step-log": "true",
            "no-warnings": "true",
        }
        self._sumo.start(["sumo", *(f"--{name}={value}" for name, value in options.items())])

    def enter(self, car: int, path: Sequence[int], offset_m: float) -> None:
        self._routes += 1
        self._sumo.route.add(f"r{self._routes}", list(map(str, path)))
        position = f"{max(0.0, offset_m - 0.01):.3f}"
        self._sumo.vehicle.add(
            str(car), f"r{self._routes}", departLane="best", departPos=position, departSpeed="max"
        )
        self._cars[car] = _Car(list(path), offset_m)

    def steer(self, car: int, path: Sequence[int]) -> None:
        state = self._cars[car]
        if state.on_the_road and not self._sumo.vehicle.getRoadID(str(car)):
            return  # in the middle of a teleport; its driver asks again where the old path ends
        self._sumo.vehicle.setRoute(str(car), list(map(str, path)))
        state.path, state.index = list(path), max(0, self._sumo.vehicle.getRouteIndex(str(car)))

    def remove(self, car: int) -> None:
        del self._cars[car]
        self._sumo.vehicle.remove(str(car))

    def step(self) -> Iterator[tuple[int, list[Leg]]]:
        simulation, vehicle = self._sumo.simulation, self._sumo.vehicle
        self._sumo.simulationStep()
        self.teleported.update(map(int, simulation.getStartingTeleportIDList()))
        lifted = set(simulation.getEndingTeleportIDList())
        known = set(map(int, vehicle.getLoadedIDList()))
        for number in sorted(self._cars.keys() - known):  # teleported off the end of its path
            edge = self._cars[number].path[-1]
            self.enter(number, [edge], 0.0)
            yield number, [(edge, 0.0, 0.0, 0.0)]
        for name in vehicle.getIDList():
            car, offset_m, index = (
                self._cars[int(name)],
                vehicle.getLanePosition(name),
                vehicle.getRouteIndex(name),
            )
            car.on_the_road = True
            if index != car.index or offset_m > car.offset_m:
                legs = self._legs(car, index - car.index, offset_m)
                car.index = index
                yield int(name), [(legs[-1][0], offset_m, offset_m, 0.0)] if name in lifted else legs

    def _legs(self, car: _Car, edges_on: int, offset_m: float) -> list[Leg]:
        legs, from_m = [], car.offset_m
        for edge in car.path[:edges_on]:
            legs.append((edge, from_m, self._length_m[edge], 0.0))
            from_m = 0.0
        car.path, car.offset_m = car.path[edges_on:], offset_m
        return [*legs, (car.path[0], from_m, offset_m, 0.0)]

    def close(self) -> None:
        self._sumo.close()


def require() -> Any:
    try:
        import libsumo
    except ImportError as error:
        raise SimulationError(
            "The SUMO engine is not installed. Install it with: pip install eclipse-sumo libsumo"
        ) from error
    return libsumo


@lru_cache(maxsize=2)
def _network(drive: DriveGraph) -> tempfile.TemporaryDirectory[str]:
    """Converts the product's own graph, so that both engines have the same edges, lengths and turns."""
    import sumo

    folder = tempfile.TemporaryDirectory(prefix="fps-sumo-")
    for kind, lines in _plain_xml(drive).items():
        (Path(folder.name) / f"{kind}.xml").write_text(f"<{kind}s>\n{''.join(lines)}</{kind}s>\n")
    done = subprocess.run(
        [
            str(Path(sumo.SUMO_HOME) / "bin" / "netconvert"),
            *(f"--{kind}-files={kind}.xml" for kind in ("node", "edge", "connection")),
            f"--lefthand={str(drive.streets.drives_on_left).lower()}",
            "--no-internal-links",
            "--roundabouts.guess=false",  # it would remove turns that the product's routes may take
            "--xml-validation=never",
            "--precision=4",
            "--output-file=net.xml",
        ],
        cwd=folder.name,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SimulationError(f"SUMO cannot convert these streets: {done.stderr.strip()[-300:]}")
    return folder


def _points(shape: Floats) -> str:
    return " ".join(f"{x:.2f},{y:.2f}" for x, y in shape)


def _plain_xml(drive: DriveGraph) -> dict[str, list[str]]:
    streets, turns, edges = drive.streets, drive.turns, np.flatnonzero(drive.core).tolist()
    shapes = {edge: streets.lines.vertices(edge // 2)[:: -1 if edge % 2 else 1] for edge in edges}
    nodes = {int(streets.tail[edge]): shapes[edge][0] for edge in edges}
    pairs = sorted(
        set(zip(turns.edge[turns.source].tolist(), turns.edge[turns.target].tolist(), strict=True))
    )
    return {
        "node": [
            f'<node id="{node}" x="{x:.2f}" y="{y:.2f}" type="priority"/>\n' for node, (x, y) in nodes.items()
        ],
        "edge": [
            f'<edge id="{edge}" from="{streets.tail[edge]}" to="{streets.head[edge]}" '
            f'numLanes="{streets.lanes[edge]}" speed="{streets.speed_mps[edge]:.3f}" '
            f'length="{streets.length_m[edge]:.4f}" shape="{_points(shape)}"/>\n'
            for edge, shape in shapes.items()
        ],
        "connection": [
            f'<connection from="{a}" to="{b}"/>\n' for a, b in pairs if a in shapes and b in shapes
        ],
    }
