"""Records when each policy and curb zone was first published, and when a zone last changed."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any
from uuid import UUID

from django.utils import timezone

from parking.models import CdsPolicy, Region
from parking.models.cds_policy import CdsZone

_BATCH = 500


def milliseconds(instant: datetime) -> int:
    return round(instant.timestamp() * 1000)


def publish_policies(contents: Mapping[UUID, dict[str, Any]]) -> None:
    """One that is already published stays as it is."""
    now = milliseconds(timezone.now())
    rows = [
        CdsPolicy(pk, content | {"curb_policy_id": str(pk), "published_date": now})
        for pk, content in contents.items()
    ]
    CdsPolicy.objects.bulk_create(rows, ignore_conflicts=True, batch_size=_BATCH)


def publish_zones(region: Region, digests: Mapping[UUID, int]) -> list[tuple[int, int]]:
    """For each, when it was first published and when its digest last changed, in milliseconds."""
    stored = CdsZone.objects.filter(region=region).values_list("id", "digest", "published_ms", "updated_ms")
    known = {pk: rest for pk, *rest in stored.iterator(20_000)}
    now = milliseconds(timezone.now())
    # A region's first zones have been on offer since it was made.
    first = now if known else milliseconds(region.created_at)
    changed = {
        pk: [digest, known[pk][1] if pk in known else first, now]
        for pk, digest in digests.items()
        if pk not in known or known[pk][0] != digest
    }
    CdsZone.objects.bulk_create(
        [
            CdsZone(id=pk, region=region, digest=digest, published_ms=published_ms, updated_ms=now)
            for pk, (digest, published_ms, _) in changed.items()
        ],
        _BATCH,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=["digest", "updated_ms"],
    )
    known |= changed
    return [(known[pk][1], known[pk][2]) for pk in digests]
