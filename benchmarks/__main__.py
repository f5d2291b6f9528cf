import argparse
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from pathlib import Path

import django

from tests.support.services import POSTGRES_URL

NAMES = (
    "porto",
    "cycle",
    "planning",
    "positions",
    "trips",
    "regions",
    "faults",
    "false_reports",
    "simulator",
    "travel",
    "tuning",
    "detection",
    "navigation",
    "search",
    "curb_map",
    "forecast",
    "console",
    "curb_pages",
    "city_import",
    "occupancy",
    "activity_import",
    "database_size",
    "upgrade",
)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks", description="Prints each figure with its target and its baseline."
    )
    parser.add_argument("names", nargs="*", default=NAMES, help=f"of {', '.join(NAMES)} (default: all)")
    default = os.environ.get("FPS_TEST_DATA", Path(__file__).parents[2] / "shared" / "data")
    parser.add_argument("--data", type=Path, default=default, help="the folder of real sample files")
    parser.add_argument("--json", action="store_true", help="print one list; the rest goes to standard error")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"there is no benchmark {unknown.pop()!r}")
    if not (options.data / "osm").is_dir():
        parser.error(f"{options.data} has no osm/ folder of sample files; name one with --data")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fps_site.settings")
    os.environ["DATABASE_URL"] = POSTGRES_URL  # each benchmark makes a database of its own there
    django.setup()
    figures = []
    with _output_aside() if options.json else nullcontext():
        for name in options.names:
            print(f"\n== {name}", flush=True)
            for figure in import_module(f"benchmarks.{name}").run(options.data) or ():
                print(figure, flush=True)
                figures.append(figure.as_json(name))
    if options.json:
        print(json.dumps(figures, indent=2, ensure_ascii=False))


@contextmanager
def _output_aside() -> Iterator[None]:
    """Sends standard output to standard error, also that of the processes that are started meanwhile."""
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)


main()
