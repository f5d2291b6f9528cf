"""What the settings take from the machine."""

import os
import re
import secrets
import tempfile
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import environ
import platformdirs
from django.core.exceptions import ImproperlyConfigured

_PACKAGE = Path(__file__).resolve().parent
_INSTALLED = (_PACKAGE / "templates").is_dir()

# A wheel carries templates/ and static/ inside this package; a checkout has them beside it.
ASSETS_DIR = _PACKAGE if _INSTALLED else _PACKAGE.parent


def data_dir(demo: bool) -> Path:
    default = platformdirs.user_data_path("fps") if _INSTALLED else _PACKAGE.parent / "var"
    path = Path(os.environ.get("FPS_DATA_DIR") or default).expanduser().absolute() / ("demo" if demo else "")
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"Cannot use {path} as FPS_DATA_DIR: {error.strerror}.") from error
    return path


def secret_keys(directory: Path) -> list[str]:
    """The key to sign with, then any whose signatures still count."""
    path = directory / "secret_key"
    if key := environ.Env().str("FPS_SECRET_KEY", ""):
        return [key]
    # django-environ takes a leading $ for another variable's name, and so finds nothing. Sites with such
    # a key have signed with a generated one.
    if key := os.environ.get("FPS_SECRET_KEY", ""):
        return [key, _generated_key(path)] if path.exists() else [key]
    return [_generated_key(path)]


def _generated_key(path: Path) -> str:
    """Made on first use. Linking makes processes that start together agree on one key."""
    try:
        if not path.exists():
            with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                os.link(draft.name, path)
    except FileExistsError:
        pass
    except OSError as error:
        raise ImproperlyConfigured(f"Cannot write {path}: {error.strerror}. Set FPS_SECRET_KEY.") from error
    return path.read_text().strip()


def count(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not (text.isascii() and text.isdigit()):
        raise ImproperlyConfigured(f"{name} must be a whole number, 0 or more, not {text!r}.")
    return int(text)


def url(name: str, parse: Callable[[str], dict[str, Any]]) -> dict[str, Any]:
    """The message leaves the URL out, as it holds a password."""
    text = environ.Env().str(name)
    with suppress(ValueError):
        if not re.match(r"smtp[^:]*://[^/?#]*[/?#].*@", text):  # would parse, with the user as the host
            return parse(text)
    raise ImproperlyConfigured(
        f"{name} cannot be read. Its port must be a number, and in its user and password "
        "/ ? # [ ] % must be written %2F %3F %23 %5B %5D %25."
    )


def origins(name: str, default: list[str]) -> list[str]:
    """Patterns for origins, with commas between them. A bare host means HTTPS."""
    if name not in os.environ:
        return default
    entries = (entry.strip().rstrip("/").lower() for entry in os.environ[name].split(","))
    return [entry if "://" in entry or entry[0] == "*" else f"https://{entry}" for entry in entries if entry]


def bundled_library(package: str, name: str) -> str | None:
    """A shared library inside a wheel. With None, Django looks for the system's."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        return None
    root = Path(spec.origin).parent
    folders = root.with_name(f"{package}.libs"), root / ".dylibs"
    return next((str(path) for folder in folders for path in sorted(folder.glob(f"*{name}[-.]*"))), None)
