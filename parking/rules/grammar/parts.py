"""The parts of a text: times and terms, each with what parts it from the one before."""

from dataclasses import dataclass
from enum import IntEnum
from typing import TypeVar

from parking.rules.spans import DAY_MINUTES, EVERY_DATE, EVERY_DAY, Dates
from parking.rules.tariff import Tariff


class Gap(IntEnum):
    """From the closest tie to the loosest."""

    NONE = 0
    COLON = 1
    AND = 2
    OR = 3
    SLASH = 4
    COMMA = 5
    STOP = 6

    @property
    def parts(self) -> bool:
        return self > Gap.COLON


@dataclass(frozen=True)
class Hours:
    start_minute: int = 0
    end_minute: int = DAY_MINUTES
    open_ended: bool = False  # "after 6pm", which may well run past midnight


@dataclass(frozen=True)
class Days:
    days: frozenset[int] = EVERY_DAY
    dates: Dates = EVERY_DATE  # of "the first Tuesday"
    holidays: bool | None = None


@dataclass(frozen=True)
class Season:
    dates: Dates


@dataclass(frozen=True)
class Period:
    name: str
    inside: bool


@dataclass(frozen=True)
class Mark:
    """A word about the times beside it: "except", "including", "otherwise" or "overnight"."""

    kind: str


@dataclass(frozen=True)
class Term:
    # One of: ban, free, paid, limit, unlimited, no_return, disc, users, exempt, only, parking.
    kind: str
    minutes: int | None = None
    tariff: Tariff | None = None
    users: tuple[str, ...] = ()


Meaning = Hours | Days | Season | Period | Mark | Term
T = TypeVar("T")


@dataclass(frozen=True)
class Part:
    gap: Gap
    meaning: Meaning


def of_type(kind: type[T], parts: list[Part]) -> list[T]:
    return [part.meaning for part in parts if isinstance(part.meaning, kind)]
