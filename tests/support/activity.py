"""A town whose spaces have the city's ids, and files of what happened on them."""

import io
import json

from django.core.management import call_command

from parking.models import Space
from parking.occupancy import activity

# Four bays with an id each on Street 0, and a row of ten spaces on Street 3.
SPACES = [*((230 + 10 * n, -4, {"id": f"b{n}"}) for n in range(4)), (300, 596, {"id": 1433, "capacity": 10})]


def command(name, *arguments):
    call_command(name, *arguments, "--json", stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())


def importer(folder):
    def take(kind, *lines, flags=("--region=town",), name="file.csv"):
        (folder / name).write_text("\n".join(lines))
        summary = command(f"import_{kind}", folder / name, *flags)
        assert summary["rows"] == summary["used"] + sum(summary["skipped"].values())
        return summary

    return take


def face_of(city_id):
    return Space.objects.current().get(external_id=city_id).face_id


def cars(region, kind, city_id):
    """For each day: the spaces that are covered, and the cars in each hour that is."""
    return {
        str(day): (spaces[at], {hour: round(n, 2) for hour, n in enumerate(by_hour[at].tolist()) if n == n})
        for day, face_id, by_hour, spaces in activity.hours(region, kind)
        for at in (face_id == face_of(city_id)).nonzero()[0]
    }
