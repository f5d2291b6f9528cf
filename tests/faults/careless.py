"""Importing this keeps courses after parking, forgets how far passing is counted, and takes nothing back."""

from parking.lib import bulk
from parking.trips.lifecycle import ledger, steps

_changes, _update = steps.changes, bulk.update
steps.changes = lambda *args: {k: v for k, v in _changes(*args).items() if not k.startswith("course")}
bulk.update = lambda model, columns, rows, **only: (
    0 if columns[0] == "counted_m" else _update(model, columns, rows, **only)
)
ledger.take_back = lambda space, sources, at: None
