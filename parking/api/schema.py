"""Describes the driver API's answers to drf-spectacular."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from drf_spectacular.extensions import OpenApiSerializerExtension
from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import extend_schema
from rest_framework.serializers import Serializer

from parking.api.driver.answers import RequestAnswer
from parking.api.errors import ErrorSerializer

View = TypeVar("View", bound=Callable[..., Any])


class Shaped(Serializer[Any]):
    """Stands in the schema for a typed dictionary."""

    shape: type


@cache
def _shaped(shape: type) -> type[Shaped]:
    return type(shape.__name__.removesuffix("Answer") + "Serializer", (Shaped,), {"shape": shape})


class ShapedSchema(OpenApiSerializerExtension):
    target_class = Shaped
    match_subclasses = True

    def map_serializer(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        return resolve_type_hint(self.target.shape)


def documented(
    summary: str,
    body: type[Serializer[Any]] | None = None,
    *,
    answer: type | None = RequestAnswer,
    status: int = 200,
    refusals: tuple[int, ...] = (400, 401, 404, 409),
) -> Callable[[View], View]:
    responses = {status: _shaped(answer) if answer else None} | dict.fromkeys(
        (*refusals, 429, 503), ErrorSerializer
    )
    return extend_schema(summary=summary, request=body, responses=responses, tags=["driver"])
