"""A request's stored course: the id of its network, then the course with its spaces' ids."""

import hashlib
import threading
from uuid import UUID

from cachetools import LRUCache, cached
from django.utils import timezone

from allocator.network.diversion import Diversion
from allocator.policies.course import Course
from parking.curb import closed_streets
from parking.curb.inventory import Inventory
from parking.lib import bulk
from parking.models import Region, Request

_NETWORK_BYTES = 16
# What the cycle last read or wrote in this process, by region and key.
# Its spaces are the inventory's indices.
_known: dict[int, tuple[Inventory, dict[int, Course | None]]] = {}


def of(request: Request) -> Course | None:
    """With its spaces' ids. None too if an import has replaced the streets, or a closed one is in its way."""
    region, stored = request.region, bytes(request.course)
    if not (region.guides and stored.startswith(region.network_id.bytes)):
        return None
    course, diversion = _decoded(stored), closed_streets.diversion_at(region, timezone.now().timestamp())
    return None if diversion and _blocked(course, diversion) else course


def _blocked(course: Course, diversion: Diversion) -> bool:
    legs = course.legs
    stopping = legs["edge"][legs["end_m"].searchsorted(course.stops["at_m"]).clip(max=len(legs) - 1)]
    return not (diversion.allows(legs["state"]) and diversion.drive.core[stopping].all())


@cached(LRUCache(40_000_000, getsizeof=lambda course: 2000 + 3 * course.stops.nbytes), lock=threading.Lock())
def _decoded(stored: bytes) -> Course:
    return Course.from_bytes(stored[_NETWORK_BYTES:])


def for_the_cycle(
    region: Region, inventory: Inventory, requests: list[UUID], keys: list[int]
) -> list[Course | None]:
    """Reads only those that this process has not met since the spaces, or the closed streets, changed."""
    network = inventory.curb.network
    before = _known[region.pk][1] if _known.get(region.pk, (None,))[0] is inventory else {}
    known = {key: before[key] for key in keys if key in before}
    missing = [request for request, key in zip(requests, keys, strict=True) if key and key not in known]
    for batch in bulk.batches(missing, 2000):
        for key, stored in bulk.read(
            Request.objects.filter(pk__in=batch).values_list("course_key", "course")
        ):
            known[key] = None
            if bytes(stored).startswith(region.network_id.bytes):
                course = Course.from_bytes(bytes(stored)[_NETWORK_BYTES:])
                course.stops["space"] = inventory.index_of(course.stops["space"])
                if not (isinstance(network, Diversion) and _blocked(course, network)):
                    known[key] = course
    _known[region.pk] = inventory, known
    return [known.get(key) for key in keys]


def to_store(region: Region, inventory: Inventory, course: Course) -> tuple[bytes, int]:
    """A course from the cycle, as a request's `course` and `course_key`."""
    stored = region.network_id.bytes + course.renamed(inventory.ids[course.stops["space"]]).to_bytes()
    key = int.from_bytes(hashlib.blake2b(stored, digest_size=6).digest()) + 1
    _known[region.pk][1][key] = course
    return stored, key
