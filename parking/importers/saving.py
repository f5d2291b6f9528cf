"""The one transaction of an import or an undo."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils.translation import gettext as _

from allocator.progress import Progress
from parking.lib import locks

# Reported inside the transaction, so a job's row has come this far only if its changes were saved.
SAVED = 0.8


@contextmanager
def saving(slug: str, progress: Progress) -> Iterator[None]:
    with locks.importing(slug):
        yield
        progress(_("Saving"), SAVED)
