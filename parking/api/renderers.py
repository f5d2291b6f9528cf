from collections.abc import Mapping
from typing import Any

import orjson
from rest_framework.renderers import JSONRenderer


class QuickJson(JSONRenderer):
    """A route is hundreds of numbers, which the standard library is slow to write."""

    def render(
        self,
        data: Any,
        accepted_media_type: str | None = None,
        renderer_context: Mapping[str, Any] | None = None,
    ) -> bytes:
        return orjson.dumps(data, self.encoder_class().default, orjson.OPT_UTC_Z | orjson.OPT_NON_STR_KEYS)
