"""What CDS asks of every endpoint: its media types, errors, envelope and paging."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from rest_framework.exceptions import NotAcceptable
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.permissions import AllowAny
from rest_framework.renderers import BaseRenderer, JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from parking.api.cds.feed.curbs import Curbs, curbs_of, envelope
from parking.api.cds.query import Query
from parking.console import access
from parking.lib.errors import Refusal
from parking.models import Region


class CdsJson(JSONRenderer):
    media_type = "application/vnd.cds+json;version=1.1"


class Negotiation(BaseContentNegotiation):
    """The view's own type at version 1.1, the plain type that it is a form of, or anything."""

    def __init__(self, form: str) -> None:
        self._form = form

    def select_parser(self, request: Request, parsers: Iterable[Any]) -> Any:
        return next(iter(parsers))

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> Any:
        plain = (
            "*/*",
            "application/*",
            "application/json",
            *(("text/csv", "text/*") if self._form == "csv" else ()),
        )
        for wanted in request.accepted_types:
            name, version = f"{wanted.main_type}/{wanted.sub_type}", str(wanted.params.get("version", "1.1"))
            if name in plain or (
                name == f"application/vnd.cds+{self._form}" and version.split(".")[:2] == ["1", "1"]
            ):
                return CdsJson(), CdsJson.media_type
        raise NotAcceptable(f"Accept application/vnd.cds+{self._form};version=1.1.")


class CdsView(APIView):
    schema = None  # the Open Mobility Foundation publishes it
    renderer_classes = [CdsJson]
    form, weight = "json", 20
    query: Query
    regions: list[Region]

    def get_content_negotiator(self) -> Negotiation:
        return Negotiation(self.form)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.query = Query(request.query_params)
        served = access.regions_of(request.auth) if request.auth else Region.objects.all()
        self.regions = [region for region in served.order_by("id") if self.query.region in ("", region.slug)]
        if self.query.region and not self.regions:
            raise Refusal("There is no such region.", "bad_param")
        if (
            request.method != "POST"
            and len({(region.time_zone, region.currency) for region in self.regions}) > 1
        ):
            slugs = ", ".join(region.slug for region in self.regions)
            raise Refusal(
                f"A feed has one time zone and one currency. Add region=SLUG, with one of: {slugs}.",
                "bad_param",
            )

    @property
    def curbs(self) -> list[Curbs]:
        return [curbs_of(region) for region in self.regions]

    def handle_exception(self, exc: Exception) -> Response:
        response = super().handle_exception(exc)
        response.data = {"error": response.data["code"], "error_description": response.data["detail"]}
        return response

    def answer(self, data: Any) -> Response:
        return Response(envelope(self.curbs, data))

    def page(self, name: str, items: Sequence[Any], as_json: Callable[[Any], Any]) -> Response:
        number, size = self.query.page_number, self.query.page_size
        last = max(1, -(-len(items) // size))

        def link(to: int) -> str | None:
            return (
                replace_query_param(self.request.build_absolute_uri(), "page[number]", to)
                if 1 <= to <= last
                else None
            )

        response = self.answer({name: [as_json(item) for item in items[(number - 1) * size : number * size]]})
        response.data["links"] = {
            "first": link(1),
            "last": link(last),
            "prev": link(number - 1),
            "next": link(number + 1),
        }
        return response


class Unimplemented(CdsView):
    """An optional endpoint of the spec. A 404 would say that there is no such object."""

    authentication_classes = []
    permission_classes = [AllowAny]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        APIView.initial(self, request, *args, **kwargs)  # whatever the filters and the regions

    def get(self, request: Request, id: str = "") -> Response:
        return Response(
            {"error": "not_implemented", "error_description": "This optional endpoint is not served."}, 501
        )
