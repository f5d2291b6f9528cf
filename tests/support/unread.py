"""A city's list with texts that no reader knows."""

from parking.importers.city import sources
from parking.importers.city.records import Choices
from parking.models import RuleSet
from tests.support.maps import point

FLAG, TIDE = "No stopping when the flag is up", "No stopping at high tide"


def listing(*texts, header="Restriction"):
    """A space for each text, along Street 0."""
    rows = (f"B{n},{','.join(map(str, point(40 + 12 * n, 4)))},{text}" for n, text in enumerate(texts))
    return "\n".join([f"id,lat,lon,{header}", *rows]).encode()


def put(region, folder, *texts, **options):
    (path := folder / "bays.csv").write_bytes(listing(*texts, **options))
    return sources.import_spaces(path, region, "bays", Choices())


def give(spaces, rules):
    """As if their source had said so."""
    rule_set = RuleSet.objects.holding(rules)
    spaces.update(rule_set=rule_set, imported_rule_set=rule_set)
