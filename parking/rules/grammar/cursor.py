"""A place in a text's tokens, and the two ways in which reading can fail."""

from collections.abc import Callable
from typing import TypeVar

from parking.rules.grammar.clauses import Topic
from parking.rules.grammar.tokens import Reading, Token

T = TypeVar("T")
_END = Token("", {"end": ""})


class UnreadError(Exception):
    """The text has no meaning in this language."""


class AmbiguousError(UnreadError):
    """The text has two meanings in this language, so what it says in another cannot be trusted."""


def require(condition: object) -> None:
    if not condition:
        raise UnreadError


class Cursor:
    def __init__(self, reading: Reading, topic: Topic) -> None:
        self.tokens = [token for token in reading.tokens if token.meanings.keys() != {"filler"}]
        self.language, self.shown, self.topic = reading.language, reading.shown, topic
        self.at = 0

    def peek(self, ahead: int = 0) -> Token:
        at = self.at + ahead
        return self.tokens[at] if 0 <= at < len(self.tokens) else _END

    def sees(self, *kinds: str, ahead: int = 0) -> bool:
        meanings = self.peek(ahead).meanings
        return any(kind in meanings for kind in kinds)

    def take(self, *kinds: str) -> str | None:
        """The next token's value as the first of these kinds that it is, which may be empty."""
        meanings = self.peek().meanings
        value = next((meanings[kind] for kind in kinds if kind in meanings), None)
        self.at += value is not None
        return value

    def skip(self, *kinds: str) -> bool:
        return self.take(*kinds) is not None

    def first(self, *readers: Callable[["Cursor"], T | None]) -> T | None:
        """What the first reader to find anything finds here. The cursor moves past that alone."""
        start_at = self.at
        for reader in readers:
            if found := reader(self):
                return found
            self.at = start_at
        return None
