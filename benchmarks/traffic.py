"""Drivers for a benchmark: where they go, and a steady flow of them through the database."""

from datetime import timedelta
from typing import Any

import numpy as np
from django.utils import timezone

from allocator.arrays import Floats
from allocator.network.curb import Curb
from allocator.network.drive import Spots
from allocator.network.plane import direction, heading
from allocator.policies.snapshot import CYCLE_S
from allocator.policies.trip import SILENCE_S
from parking.curb.inventory import inventory_of
from parking.lib import bulk, locks
from parking.models import Observation, Region, Request
from parking.models.request import HOLDING
from parking.trips import courses, lifecycle
from parking.trips.lifecycle import ledger

_FARTHEST_M, _POLL_S = 3000, 5
FOUND_TAKEN = 0.3


class Demand:
    """Half of the drivers are bound for a venue, and each of the others for a door of their own."""

    def __init__(self, curb: Curb, venues: int, seed: int = 1) -> None:
        self._curb, self.rng = curb, np.random.default_rng(seed)
        self._venues = self._beside_the_curb(venues)

    def trips(self, count: int, nearest_m: float, farthest_m: float = _FARTHEST_M) -> tuple[Spots, Floats]:
        """Where each starts, and their destinations."""
        rng, drive = self.rng, self._curb.network.drive
        doors = self.doors(count)
        away = direction(rng.uniform(0, 360, count))
        return drive.locate(doors + away * rng.uniform(nearest_m, farthest_m, (count, 1)), -away)[0], doors

    def doors(self, count: int) -> Floats:
        to_a_venue = self.rng.random((count, 1)) < 0.5
        return np.where(to_a_venue, self.rng.choice(self._venues, count), self._beside_the_curb(count))

    def _beside_the_curb(self, count: int) -> Floats:
        return self.rng.choice(self._curb.xy, count) + self.rng.normal(0, 30, (count, 2))


class Traffic:
    """Each follows their course at the speed limit, and never taps. When one parks, another sets off,
    and a car leaves.
    """

    def __init__(self, region: Region, drivers: int, venues: int) -> None:
        self._region, self._inventory = region, inventory_of(region)
        self._network, self._demand = self._inventory.curb.network, Demand(self._inventory.curb, venues)
        self._looked_at: dict[Any, int] = {}  # the held space that each has last found taken
        self._set_off(drivers, 100)

    def step(self, parking: bool = True) -> None:
        """Stores what each driver's next position would: it is on their course, so much farther along."""
        columns = "id", "course_key", "progress_m", "space_id"
        ids, keys, progress_m, held = zip(*self._region.requests.driving().values_list(*columns), strict=True)
        streets, moves, parked = self._network.streets, [], 0
        plans = courses.for_the_cycle(self._region, self._inventory, list(ids), list(keys))
        for pk, course, at_m, space in zip(ids, plans, progress_m, held, strict=True):
            if course is None:
                continue
            if parking and space and at_m >= course.goal_m and self._looked_at.get(pk) != space:
                self._looked_at[pk] = space
                if self._demand.rng.random() >= FOUND_TAKEN:
                    lifecycle.park_in(Request.objects.get(pk=pk), space)
                    parked += 1
                    continue
            at_m = min(
                at_m + CYCLE_S * streets.speed_mps[course.legs["edge"][course.leg_at(at_m)]], course.end_m
            )
            leg = course.leg_at(at_m)
            moves.append((course.legs["edge"][leg], at_m - course.start_m(leg), float(at_m), pk))
        if moves:
            edges, offsets_m, *_ = zip(*moves, strict=True)
            places, now = (
                self._places(Spots(np.array(edges, dtype=np.int64), np.array(offsets_m))),
                timezone.now(),
            )
            rows = [(*place, now, _POLL_S, *move[2:]) for place, move in zip(places, moves, strict=True)]
            bulk.update(Request, ["lon", "lat", "heading", "position_at", "poll_after_s", "progress_m"], rows)
        if parked:
            self._set_off(parked, 1500)
            self._vacate(parked)

    def _vacate(self, count: int) -> None:
        """Cars that parked before the run leave, from about the places that drivers are bound for."""
        nearest = self._inventory.curb.tree.query(self._demand.doors(count), 50)[1]
        ids = self._inventory.ids[self._demand.rng.choice(nearest.T)].tolist()
        spaces = self._region.spaces.filter(pk__in=ids).exclude(requests__state__in=HOLDING)
        with locks.changing(self._region.pk):
            ledger.observe(list(spaces), Observation.Source.LEFT, timezone.now())

    def _places(self, spots: Spots) -> list[list[float]]:
        xy, facing = self._network.streets.at(spots.edge, spots.offset_m)
        return np.column_stack([self._network.plane.to_lon_lat(xy), heading(facing)]).tolist()

    def _set_off(self, count: int, nearest_m: float) -> None:
        spots, doors = self._demand.trips(count, nearest_m)
        now = timezone.now()
        alike = {
            "region": self._region,
            "stay_minutes": 60,
            "allow_paid": True,
            "max_walk_m": 800,
            "radius_m": 100,
        }
        alike |= {"created_at": now, "position_at": now, "expires_at": now + timedelta(seconds=SILENCE_S)}
        requests = [
            Request(
                lon=lon, lat=lat, heading=facing, destination_lon=door[0], destination_lat=door[1], **alike
            )
            for (lon, lat, facing), door in zip(
                self._places(spots), self._network.plane.to_lon_lat(doors), strict=True
            )
        ]
        Request.objects.bulk_create(requests, batch_size=1000)
