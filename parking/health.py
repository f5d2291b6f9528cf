"""For load balancers and monitors."""

from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from parking.models import Region


@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        Region.objects.exists()
    except DatabaseError:
        return JsonResponse({"status": "failing", "detail": "The database cannot be read."}, status=503)
    return JsonResponse({"status": "ok"})
