"""Changes many spaces at once, remembers their old values, and gives those back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext

from parking.curb import aspects, editing
from parking.curb.aspects import ASPECTS
from parking.lib import locks
from parking.lib.errors import Refusal
from parking.lib.geo import Point
from parking.models import RuleProfile, Space
from parking.models.bulk_change import BulkChange


class Step(NamedTuple):
    space: Space
    old: Any
    new: Any


def needing(spaces: Sequence[Space], values: dict[str, Any]) -> list[Space]:
    """Those that `values` would change."""
    if "profile" in values:
        return [space for space in spaces if space.profile_id != getattr(values["profile"], "pk", None)]
    if "ahead_m" in values:
        return list(spaces) if any(values.values()) else []
    return [space for space in spaces if any(getattr(space, name) != new for name, new in values.items())]


def make(
    ids: Sequence[int], aspect: str, values: dict[str, Any], title: str, user_id: Any
) -> tuple[BulkChange | None, list[Step]]:
    """`values` are for `editing.shift` if the aspect is the position, and otherwise for `editing.change`."""
    value_of = ASPECTS[aspect].of
    with _locked(ids) as chosen:
        if not (spaces := needing(chosen, values)):
            return None, []
        old = {space.pk: value_of(space) for space in spaces}
        (editing.shift if aspect == "position" else editing.change)(spaces, **values)
        steps = [Step(space, old[space.pk], value_of(space)) for space in aspects.stored(old)]
        regions = {space.region_id for space in spaces}
        change = BulkChange.objects.create(
            region_id=regions.pop() if len(regions) == 1 else None,
            title=title[:200],
            aspect=aspect,
            values=[(step.space.pk, step.old, step.new) for step in steps],
            count=len(steps),
            made_by_id=user_id,
        )
    return change, steps


def undoable(change: BulkChange, spaces: Sequence[Space]) -> list[Step]:
    """The way back, for those of its spaces that have not been changed again in the same respect."""
    later = BulkChange.objects.filter(pk__gt=change.pk, aspect=change.aspect, undone_at=None)
    again = {pk for values in later.values_list("values", flat=True) for pk, _, _ in values}
    now = {space.pk: space for space in spaces if space.pk not in again}
    value_of = ASPECTS[change.aspect].of
    steps = [
        Step(now[pk], new, old) for pk, old, new in change.values if pk in now and value_of(now[pk]) == new
    ]
    if change.aspect == "profile":
        existing = {None, *RuleProfile.objects.values_list("id", flat=True)}
        return [step for step in steps if step.new in existing]
    return steps


def undo(change: BulkChange, user_id: Any) -> list[Step]:
    """Notes on `change` which spaces it left alone."""
    ids = [pk for pk, _, _ in change.values]
    with _locked(ids) as spaces:
        row = BulkChange.objects.filter(pk=change.pk)
        if not row.filter(undone_at=None).update(undone_at=timezone.now(), undone_by_id=user_id):
            raise Refusal(gettext("This change has been undone already."))
        steps = undoable(change, spaces)
        done = _move_back(steps) if change.aspect == "position" else _change_back(change.aspect, steps)
        row.update(left_alone=sorted(set(ids) - {step.space.pk for step in done}))
    change.refresh_from_db()
    return done


def _change_back(aspect: str, steps: list[Step]) -> list[Step]:
    alike: dict[Any, list[Space]] = defaultdict(list)
    for step in steps:
        alike[step.new].append(step.space)
    for value, spaces in alike.items():
        if aspect == "retired":
            if value != aspects.BY_IMPORT:
                editing.change(spaces, retired=bool(value))
            if value in (aspects.BY_IMPORT, aspects.BY_BOTH):
                editing.withdraw(spaces)
        else:
            editing.change(spaces, **{Space._meta.get_field(aspect).attname: value})  # type: ignore[union-attr]
    return steps


def _move_back(steps: list[Step]) -> list[Step]:
    """Less those whose old spot another space has taken, which halving the refused ones finds."""
    done: list[Step] = []
    while steps and (moved := _move_some(steps)):
        done += moved
        back = {step.space.pk for step in moved}
        steps = [step for step in reversed(steps) if step.space.pk not in back]
    return done


def _move_some(steps: list[Step]) -> list[Step]:
    points = {step.space.pk: Point(*step.new) for step in steps}
    try:
        editing.move_each(aspects.stored(points), points)
    except Refusal:
        half = len(steps) // 2
        return _move_some(steps[:half]) + _move_some(steps[half:]) if half else []
    return steps


@contextmanager
def _locked(ids: Sequence[int]) -> Iterator[list[Space]]:
    """The spaces, read once no import or other edit can change them."""
    with transaction.atomic(), ExitStack() as held:
        for region in sorted({space.region for space in aspects.stored(ids)}, key=lambda region: region.pk):
            held.enter_context(locks.importing(region.slug))
        yield aspects.stored(ids)
