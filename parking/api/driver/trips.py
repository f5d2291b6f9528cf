from typing import Any
from uuid import UUID

from rest_framework import request as http
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.response import Response
from rest_framework.viewsets import ViewSet

from parking.api.driver import bodies
from parking.api.driver.answers import RequestAnswer, answer
from parking.api.driver.authentication import BearerToken, IsDriver, driver_of
from parking.api.driver.bodies import parsed, point
from parking.api.schema import documented
from parking.lib.addresses import address_of, scrambled
from parking.models import Request
from parking.trips import advice, lifecycle


class Requests(ViewSet):
    """Each call answers with the request. Repeating a call changes nothing more."""

    authentication_classes = [BearerToken]
    permission_classes = [IsDriver]
    trip: Request | None
    lookup_field = "id"
    lookup_value_converter = "uuid"

    @documented("Ask for parking", bodies.NewRequestSerializer, status=201, refusals=(400, 401, 409, 422))
    def create(self, request: http.Request) -> Response:
        body = parsed(bodies.NewRequestSerializer, request)
        position, destination = point(body.pop("position")), point(body.pop("destination"))
        parked, heading = body.pop("parked"), body.pop("heading", None)
        age_s, accuracy_m = body.pop("age_s"), body.pop("accuracy_m")
        asked = driver_of(request), position, destination, lifecycle.Wishes(**body), _address(request)
        if parked:
            return _answered(lifecycle.create_parked(*asked, age_s, accuracy_m), 201)
        return _answered(lifecycle.create(*asked, heading), 201)

    @documented("Read a request", refusals=(401, 404))
    def retrieve(self, request: http.Request, id: UUID) -> Response:
        return _answered(self._own())

    @documented("Send the car's position", bodies.PositionSerializer)
    @action(["post"], detail=True)
    def position(self, request: http.Request, id: UUID) -> Response:
        trip, body = self._own(), parsed(bodies.PositionSerializer, request)
        return Response(after_moving(trip, body))

    @documented("Ask for a space in the next cycle, wherever the car is")
    @action(["post"], detail=True, url_path="assign-now")
    def assign_now(self, request: http.Request, id: UUID) -> Response:
        return _answered(lifecycle.assign_now(self._own()))

    @documented("Say that another app now navigates, so no positions will come")
    @action(["post"], detail=True, url_path="hand-off")
    def hand_off(self, request: http.Request, id: UUID) -> Response:
        return _answered(lifecycle.hand_off(self._own()))

    @documented("Report that the space is taken", bodies.TakenSerializer)
    @action(["post"], detail=True)
    def taken(self, request: http.Request, id: UUID) -> Response:
        trip, body = self._own(), parsed(bodies.TakenSerializer, request)
        return _answered(lifecycle.report_taken(trip, body["space"], body["whole_block"], body["age_s"]))

    @documented("Report parking", bodies.ParkedSerializer)
    @action(["post"], detail=True)
    def parked(self, request: http.Request, id: UUID) -> Response:
        trip, body = self._own(), parsed(bodies.ParkedSerializer, request)
        if "space" in body:
            return _answered(lifecycle.park_in(trip, body["space"], body["age_s"]))
        return _answered(lifecycle.park_at(trip, point(body["position"]), body["age_s"], body["accuracy_m"]))

    @documented("Stay longer", bodies.ExtendSerializer)
    @action(["post"], detail=True)
    def extend(self, request: http.Request, id: UUID) -> Response:
        return _answered(lifecycle.extend(self._own(), **parsed(bodies.ExtendSerializer, request)))

    @documented("Report leaving", bodies.ReportSerializer)
    @action(["post"], detail=True)
    def left(self, request: http.Request, id: UUID) -> Response:
        return _answered(lifecycle.leave(self._own(), **parsed(bodies.ReportSerializer, request)))

    @documented("Take back the last report of parking or leaving", bodies.UndoSerializer)
    @action(["post"], detail=True)
    def undo(self, request: http.Request, id: UUID) -> Response:
        trip, body = self._own(), parsed(bodies.UndoSerializer, request)
        return _answered(lifecycle.undo(trip, **body, address=_address(request)))

    @documented("Correct where the car is parked", bodies.MoveCarSerializer)
    @action(["post"], detail=True, url_path="move-car")
    def move_car(self, request: http.Request, id: UUID) -> Response:
        trip, body = self._own(), parsed(bodies.MoveCarSerializer, request)
        return _answered(lifecycle.move_car(trip, point(body["position"]), body["accuracy_m"]))

    @documented("Give up before parking")
    @action(["post"], detail=True)
    def cancel(self, request: http.Request, id: UUID) -> Response:
        return _answered(lifecycle.cancel(self._own()))

    def _own(self) -> Request:
        if self.trip:
            return self.trip
        raise NotFound("You have no request with this id.")


def after_moving(trip: Request, body: dict[str, Any]) -> RequestAnswer:
    """`body` is a position that has been checked."""
    held = advice.Held(key, trip.progress_m) if (key := body.get("route_key")) else None
    trip = lifecycle.move(trip, point(body), body.get("heading"), body.get("accuracy_m") or 0)
    return answer(advice.on(trip, held))


def _address(request: http.Request) -> str:
    return scrambled(address_of(request))


def _answered(trip: Request, status: int = 200) -> Response:
    return Response(answer(advice.on(trip)), status)
