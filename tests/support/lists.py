"""A city's list of spaces, on the test maps."""

from parking.importers.city import sources
from parking.importers.city.records import Choices
from parking.models import Region
from tests.support.maps import point


def table(*rows):
    """Each row is x, y and a dictionary of further cells."""
    headers = list(dict.fromkeys(name for *_, cells in rows for name in cells))
    lines = [
        ["lat", "lon", *headers],
        *([*point(x, y), *(cells.get(name, "") for name in headers)] for x, y, cells in rows),
    ]
    return "\n".join(",".join(map(str, line)) for line in lines)


def importer(folder):
    def put(*rows, name="meters", named=True, preview=False, **choices):
        (path := folder / "spaces.csv").write_text(table(*rows))
        region, chosen = Region.objects.get(), Choices(**choices)
        return sources.import_spaces(path, region, name, chosen, named=named, preview=preview).summary()

    return put
