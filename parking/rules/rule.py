"""Rules, and the sets of them that spaces carry."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from parking.rules.tariff import Tariff

if TYPE_CHECKING:
    from parking.rules.clock import Clock

DISABLED = "disabled"
CHARGING = "charging"
LOADING = "loading"
PERMIT = "permit:"
# Joins classes into one user, who must be all of them.
BOTH = "&"
# A named period. School holidays are the days outside it.
SCHOOL_DAYS = "school days"
# These are stored only where set, so that a rule without them keeps its digest.
_OPTIONAL = ("tariff", "during", "except_during", "awaits")


def permit(zone: str) -> str:
    return PERMIT + " ".join(zone.casefold().split())


@dataclass(frozen=True)
class Rule:
    """Within a layer the first rule that fits the driver and the time holds. Every layer must agree."""

    layer: str
    when: str = ""  # OpenStreetMap opening_hours syntax; empty is always
    users: tuple[str, ...] = ()  # fits a driver who is any of these; empty is everybody
    allowed: bool = True
    paid: bool = False
    max_stay_minutes: int | None = None
    # A closure holds only between two instants, in Unix time.
    from_s: float | None = None
    until_s: float | None = None
    reason: str = ""
    tariff: Tariff | None = None  # of a paid rule; where several hold, the last in the set counts
    # A period whose dates only staff know, in lower case. Until they give them, a restriction holds
    # both in and out of the period, and a permission in neither.
    during: str = ""
    except_during: str = ""
    awaits: str = ""  # the unread text that gives this rule's times

    @property
    def restricts(self) -> bool:
        return not self.allowed or self.paid or self.max_stay_minutes is not None

    @property
    def times(self) -> tuple[object, ...]:
        """All that says when it holds. None is set on a rule that holds always."""
        return self.when, self.from_s, self.until_s, self.during, self.except_during, self.awaits

    def as_json(self) -> dict[str, Any]:
        stored = vars(self) | {"users": list(self.users), "tariff": self.tariff and self.tariff.as_json()}
        return {name: value for name, value in stored.items() if value or name not in _OPTIONAL}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        tariff = Tariff.from_json(stored["tariff"]) if "tariff" in stored else None
        values: dict[str, Any] = stored | {"users": tuple(stored["users"]), "tariff": tariff}
        return cls(**values)


# By these a source says outright that there is no fee, or no limit, which overrides the map.
NO_FEE, NO_LIMIT = Rule("no fee"), Rule("no limit")


@dataclass(frozen=True)
class Rules:
    rules: tuple[Rule, ...] = ()
    known: bool = True  # False where the source is silent, so the driver must check the signs
    unreadable: str = ""  # texts that could not be read, one a line; they hold the space back
    notes: str = ""  # the city's own words, for the driver to read

    @property
    def unread(self) -> list[str]:
        return self.unreadable.split("\n") if self.unreadable else []

    def holding_back(self, texts: Iterable[str]) -> Self:
        """With these unread texts too."""
        lines = dict.fromkeys([*self.unread, *(" ".join(text.split()) for text in texts)])
        return replace(self, unreadable="\n".join(filter(None, lines)))

    @property
    def paid(self) -> bool:
        """Whether an ordinary driver pays at any time."""
        return any(rule.paid and not rule.users for rule in self.rules)

    @property
    def closed_to_all(self) -> bool:
        layers = {rule.layer for rule in self.rules}
        return any(self._shut(layer) for layer in layers)

    @property
    def set_aside_for(self) -> list[str]:
        """The classes of user who may park while others may not, at least at times."""
        banning = {rule.layer for rule in self.rules if not rule.allowed}
        return [user for rule in self.rules if rule.allowed and rule.layer in banning for user in rule.users]

    @property
    def kind(self) -> str:
        """Whom the space is chiefly for: a class of user, "residents" or "general"."""
        users = self.set_aside_for
        return next((u for u in users if not u.startswith(PERMIT)), "residents" if users else "general")

    def closed_at(self, at_s: float, clock: "Clock") -> bool:
        """Whether a closure is in force. One that repeats is so only in its hours."""
        return any(
            not rule.when or clock.spans(rule.when, int(at_s), int(at_s) + 1)
            for rule in self.rules
            if rule.reason and (rule.from_s or 0) <= at_s < (rule.until_s or 0)
        )

    def _shut(self, layer: str) -> bool:
        for rule in self.rules:
            if rule.layer == layer and (rule.allowed or not (rule.users or any(rule.times))):
                return not rule.allowed
        return False

    def as_json(self) -> list[dict[str, Any]]:
        return [rule.as_json() for rule in self.rules]

    @classmethod
    def from_json(cls, rules: list[dict[str, Any]], known: bool, unreadable: str, notes: str = "") -> Self:
        return cls(tuple(map(Rule.from_json, rules)), known, unreadable, notes)

    @property
    def digest(self) -> str:
        content = json.dumps([self.as_json(), self.known, self.unreadable, self.notes], sort_keys=True)
        return hashlib.sha256(content.encode()).hexdigest()
