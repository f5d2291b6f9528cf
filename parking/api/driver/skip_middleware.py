"""Calls on a request skip the middleware below this one. Pages need it, and the proxy can compress."""

from django.http import HttpRequest, HttpResponse
from django.urls import resolve

from parking.api.body_limits import LARGEST_BODY_MB, Handler, body_mb
from parking.api.driver import plain_positions
from parking.trips import server_load


def for_trips(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if not request.path_info.startswith("/api/v1/requests/") or body_mb(request) > LARGEST_BODY_MB:
            return get_response(request)
        with server_load.load.serving():
            if response := plain_positions.answered(request):
                return response
            match = request.resolver_match = resolve(request.path_info)
            response = match.func(request, *match.args, **match.kwargs)
            return response.render() if hasattr(response, "render") else response

    return middleware
