"""Which regions a member of staff may see and change."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from parking.models import Region


def regions_of(user: Any) -> QuerySet[Region]:
    scope = None if user.is_superuser else getattr(user, "scope", None)
    return scope.regions.all() if scope else Region.objects.all()


def region_or_404(request: HttpRequest, slug: str) -> Region:
    """Another's region is answered as one that does not exist."""
    return get_object_or_404(regions_of(request.user), slug=slug)
