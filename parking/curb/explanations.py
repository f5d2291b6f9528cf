"""What staff have said of the texts that could not be read."""

from collections.abc import Callable
from functools import cache

from parking.lib.errors import Refusal
from parking.models import Region
from parking.models.explanation import Explanation, key_of
from parking.rules.meanings import Meaning, column_of, explained
from parking.rules.rule import Rules


def explainer(region: Region, draft: Explanation | None = None) -> Callable[[Rules], Rules]:
    """Puts in place of each unread text what staff said that it means. A `draft` counts as saved."""
    given = {each.key: each for each in region.explanations.select_related("profile")}
    if draft:
        given[draft.key] = draft

    @cache
    def meaning(key: str) -> Meaning | None:
        try:
            return given[key].meaning
        except Refusal:  # words that only an earlier release could read
            return None

    def meaning_of(text: str) -> Meaning | None:
        return next((meaning(key) for key in keys_of(text) if key in given), None)

    return lambda rules: explained(rules, meaning_of)


def keys_of(text: str) -> list[str]:
    """Of the explanations that can speak of a text. The first that exists does."""
    column = column_of(text)
    return [key_of(text), *([key_of(column, whole_column=True)] if column else [])]
