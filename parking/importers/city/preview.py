"""What importing a file would do to a region."""

from functools import cache

import numpy as np

from parking.curb import explanations, layers, space_rows
from parking.importers import writer
from parking.importers.city.placing import Placed, no_parking
from parking.importers.city.results import Result
from parking.importers.regions import sample
from parking.models import Region, SpaceSource

# Stands for the id of a source that is not stored yet, and so is the newest.
_NEWEST = 2**62


def foresee(region: Region, source: SpaceSource, placed: Placed) -> Result:
    """Lays the batch over the other sources, in memory."""
    batch, spaces = placed.batch, placed.batch.spaces
    change = writer.preview_spaces(region, batch, source)
    others = space_rows.read(region.spaces.filter(vanished=False))
    others = others[~np.isin(others["id"], change.superseded)]
    ours = space_rows.unsaved(region, spaces, source.pk or _NEWEST)
    own = space_rows.rules_of(others) | {-1 - number: rules for number, rules in enumerate(batch.rules)}
    after = SpaceSource(pk=source.pk or _NEWEST, **no_parking(source, placed))
    stack = layers.resolve(
        region, np.append(ours, others), own, [*region.sources.exclude(pk=after.pk), after]
    )

    explained = cache(explanations.explainer(region))
    top = np.arange(len(ours) + len(others))
    top[stack.pairs[:, 1]] = stack.pairs[:, 0]
    mine = [explained(rules) for rules in batch.rules]
    rules = [mine[number] for number in spaces.rules.tolist()]
    for space, above in enumerate(top[: len(ours)].tolist()):
        if above in stack.rules and (unread := explained(stack.rules[above]).unread):
            rules[space] = rules[space].holding_back(unread)

    mapped = others["source"] == space_rows.MAP
    giving_way = stack.replaced[len(ours) :] & mapped
    newly = others[giving_way & ~others["replaced"]]
    listed = np.append(np.zeros(len(ours), dtype=bool), ~mapped)
    joined = np.unique(stack.pairs[listed[stack.pairs[:, ::-1]]])
    held = ours[np.array([bool(each.unreadable) for each in rules], dtype=bool)]
    changes = {
        "source": source.name,
        "new_source": source.removed,
        "added": len(change.added),
        "kept": change.kept,
        "retired": len(change.retired),
        "replaced": int(giving_way.sum()),
        "newly_replaced": len(newly),
        "joined": int((joined < len(ours)).sum()),
    }
    points = {
        "added": change.added,
        "retired": change.retired,
        "replaced": np.column_stack([newly["lon"], newly["lat"]]),
        "held_back": np.column_stack([held["lon"], held["lat"]]),
    }
    shown = {"box": region.box} | {name: sample(each) for name, each in points.items()}
    return Result(placed.reading, placed.piece, rules, changes, shown)
