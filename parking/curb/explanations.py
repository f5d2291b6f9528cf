"""What staff have said of the texts that could not be read."""

from collections.abc import Callable

from parking.models import Region
from parking.rules.rule import Rules


def explainer(region: Region) -> Callable[[Rules], Rules]:
    """Puts in place of each unread text what staff said that it means."""
    return lambda rules: rules
