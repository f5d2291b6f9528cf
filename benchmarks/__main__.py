import argparse
import os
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
)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks", description="Prints each figure with its baseline."
    )
    parser.add_argument("names", nargs="*", default=NAMES, help=f"of {', '.join(NAMES)} (default: all)")
    default = os.environ.get("FPS_TEST_DATA", Path(__file__).parents[2] / "shared" / "data")
    parser.add_argument("--data", type=Path, default=default, help="the folder of real sample files")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"there is no benchmark {unknown.pop()!r}")
    if not (options.data / "osm").is_dir():
        parser.error(f"{options.data} has no osm/ folder of sample files; name one with --data")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fps_site.settings")
    os.environ["DATABASE_URL"] = POSTGRES_URL  # each benchmark makes a database of its own there
    django.setup()
    for name in options.names:
        print(f"\n== {name}", flush=True)
        import_module(f"benchmarks.{name}").run(options.data)


main()
