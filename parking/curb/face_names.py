"""What staff call a block face."""

from collections.abc import Sequence

from parking.models import BlockFace, Region


def of(region: Region, face_ids: Sequence[int]) -> list[str]:
    faces = BlockFace.objects.filter(region=region).in_bulk(face_ids)
    return [str(faces[pk]) for pk in face_ids]
