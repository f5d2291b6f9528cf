"""Names what lies ahead of a car, so that a phone which holds it need not be sent it again.

A key depends on nothing behind the car. So it outlasts the trimming of a course, which moves every distance.
"""

import hashlib

from allocator.policies.course import Course
from parking.models import Request
from parking.trips import stretches


def of(request: Request, course: Course, progress_m: float) -> str | None:
    """From all that the route, the search and the walk are made of. None beyond a search's last stop."""
    edges = course.legs["edge"][course.leg_at(progress_m) : course.leg_at(course.end_m) + 1]
    stops = course.stops[stretches.first_ahead(course, progress_m) :]
    if len(course.stops) and set(stops["space"][-2:].tolist()) <= set(request.lost_spaces[-1:]):
        return None
    goals = request.space_id, request.target_id, request.lost_spaces[-1:], round(course.end_m - course.goal_m)
    parts = [request.region.inventory_version.bytes, repr(goals).encode(), edges.tobytes()]
    parts += [stops[name].tobytes() for name in ("space", "walk_m", "chance", "stretch")]
    return hashlib.blake2b(b"".join(parts), digest_size=8).hexdigest()
