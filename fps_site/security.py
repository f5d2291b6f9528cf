"""What a browser may load, and from where."""

from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured


def content_security_policy(tile_url: str) -> dict[str, object]:
    """No inline script or style, and no other host but that of the map's tiles."""
    own, none = ["'self'"], ["'none'"]
    directives = dict.fromkeys(["script-src", "style-src", "connect-src", "manifest-src", "form-action"], own)
    directives |= dict.fromkeys(["default-src", "base-uri", "frame-ancestors"], none)
    directives["img-src"] = [*own, "data:", *_origin(tile_url)]
    return {"DIRECTIVES": directives}


def _origin(tile_url: str) -> list[str]:
    url = urlsplit(tile_url)
    if not tile_url or (tile_url.startswith("/") and not url.netloc):
        return []
    if url.scheme not in ("http", "https") or not url.netloc:
        raise ImproperlyConfigured("FPS_TILE_URL must look like https://tiles.example.org/{z}/{x}/{y}.png.")
    host = "*." + url.netloc.partition(".")[2] if "{s}" in url.netloc else url.netloc
    return [f"{url.scheme}://{host}"]
