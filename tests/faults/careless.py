"""Importing this keeps courses after parking, stores each passing twice, and takes nothing back."""

from parking.trips.lifecycle import ledger, steps

_changes, _store = steps.changes, ledger.store_passed
steps.changes = lambda *args: {k: v for k, v in _changes(*args).items() if not k.startswith("course")}
ledger.store_passed = lambda *args, **options: [_store(*args, **options) for _ in range(2)]
ledger.take_back = lambda space, sources, at: None
