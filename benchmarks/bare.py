"""The baseline for position updates: a DRF view with one read and one write, and no middleware or checks."""

from typing import Any
from uuid import UUID

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import path

settings.MIDDLEWARE, settings.ROOT_URLCONF = [], __name__
application = get_wsgi_application()

from rest_framework import request as http  # noqa: E402
from rest_framework.response import Response  # noqa: E402
from rest_framework.views import APIView  # noqa: E402

from parking.models import Request  # noqa: E402


class Position(APIView):
    permission_classes, throttle_classes = [], []

    def post(self, request: http.Request, id: UUID) -> Response:
        row = Request.objects.filter(pk=id)
        state = row.values_list("state", flat=True).get()
        body: Any = request.data
        row.update(lat=body["lat"], lon=body["lon"])
        return Response({"state": state})


urlpatterns = [
    path("api/v1/requests/<uuid:id>/position/", Position.as_view()),
]
