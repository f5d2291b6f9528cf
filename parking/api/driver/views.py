from typing import Any
from uuid import UUID

from rest_framework import request as http
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound, Throttled
from rest_framework.permissions import AllowAny
from rest_framework.response import Response
from rest_framework.throttling import BaseThrottle
from rest_framework.views import APIView
from rest_framework.viewsets import ViewSet

from parking import lifecycle, signups
from parking.api.driver import bodies
from parking.api.driver.answers import answer
from parking.api.driver.authentication import BearerToken, IsDriver
from parking.api.driver.bodies import point
from parking.api.driver.schema import TokenSerializer, documented
from parking.models import Driver, Request


class Drivers(APIView):
    permission_classes = [AllowAny]

    @documented("Get an anonymous token", answer=TokenSerializer, status=201, refusals=(429,))
    def post(self, request: http.Request) -> Response:
        if not signups.admit(BaseThrottle().get_ident(request) or ""):
            raise Throttled(signups.next_hour_in_s(), "Too many new tokens from this address.")
        return Response({"token": Driver.objects.sign_up()[1]}, 201)


class Requests(ViewSet):
    """Each call answers with the request. Repeating a call changes nothing more."""

    authentication_classes = [BearerToken]
    permission_classes = [IsDriver]
    lookup_field = "id"
    lookup_value_converter = "uuid"

    @documented("Ask for parking", bodies.NewRequestSerializer, status=201, refusals=(400, 401, 409, 422))
    def create(self, request: http.Request) -> Response:
        body = self._body(bodies.NewRequestSerializer)
        position, destination = point(body.pop("position")), point(body.pop("destination"))
        return Response(
            answer(lifecycle.create(self._driver, position, destination, lifecycle.Wishes(**body))), 201
        )

    @documented("Read a request", refusals=(401, 404))
    def retrieve(self, request: http.Request, id: UUID) -> Response:
        return Response(answer(self._own(id)))

    @documented("Send the car's position", bodies.PositionSerializer)
    @action(["post"], detail=True)
    def position(self, request: http.Request, id: UUID) -> Response:
        trip, body = self._own(id), self._body(bodies.PositionSerializer)
        return Response(
            answer(lifecycle.move(trip, point(body), body.get("heading"), body.get("accuracy_m", 0)))
        )

    @documented("Ask for a space in the next cycle, wherever the car is")
    @action(["post"], detail=True, url_path="assign-now")
    def assign_now(self, request: http.Request, id: UUID) -> Response:
        return Response(answer(lifecycle.assign_now(self._own(id))))

    @documented("Report that the space is taken", bodies.TakenSerializer)
    @action(["post"], detail=True)
    def taken(self, request: http.Request, id: UUID) -> Response:
        trip, body = self._own(id), self._body(bodies.TakenSerializer)
        return Response(answer(lifecycle.report_taken(trip, body["space"], body["whole_block"])))

    @documented("Report parking", bodies.ParkedSerializer)
    @action(["post"], detail=True)
    def parked(self, request: http.Request, id: UUID) -> Response:
        trip, body = self._own(id), self._body(bodies.ParkedSerializer)
        if "space" in body:
            return Response(answer(lifecycle.park_in(trip, body["space"])))
        return Response(answer(lifecycle.park_at(trip, point(body["position"]))))

    @documented("Stay longer", bodies.ExtendSerializer)
    @action(["post"], detail=True)
    def extend(self, request: http.Request, id: UUID) -> Response:
        return Response(answer(lifecycle.extend(self._own(id), **self._body(bodies.ExtendSerializer))))

    @documented("Report leaving")
    @action(["post"], detail=True)
    def left(self, request: http.Request, id: UUID) -> Response:
        return Response(answer(lifecycle.leave(self._own(id))))

    @documented("Give up before parking")
    @action(["post"], detail=True)
    def cancel(self, request: http.Request, id: UUID) -> Response:
        return Response(answer(lifecycle.cancel(self._own(id))))

    @property
    def _driver(self) -> Driver:
        assert isinstance(self.request.auth, Driver)
        return self.request.auth

    def _own(self, id: UUID) -> Request:
        if found := Request.objects.in_full().filter(pk=id, driver=self._driver).first():
            return found
        raise NotFound("You have no request with this id.")

    def _body(self, kind: type[bodies.Body]) -> dict[str, Any]:
        body = kind(data=self.request.data)
        body.is_valid(raise_exception=True)
        return body.validated_data
