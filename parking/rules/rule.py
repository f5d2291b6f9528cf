"""Rules, and the sets of them that spaces carry."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

DISABLED = "disabled"
CHARGING = "charging"
LOADING = "loading"
PERMIT = "permit:"
# Joins classes into one user, who must be all of them.
BOTH = "&"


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

    @property
    def restricts(self) -> bool:
        return not self.allowed or self.paid or self.max_stay_minutes is not None


@dataclass(frozen=True)
class Rules:
    rules: tuple[Rule, ...] = ()
    known: bool = True  # False where the source is silent, so the driver must check the signs
    unreadable: str = ""  # a condition that could not be read; it keeps the space out of service
    notes: str = ""  # the city's own words, for the driver to read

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

    def closed_at(self, at_s: float) -> bool:
        """Whether a closure is in force."""
        return any(rule.reason and (rule.from_s or 0) <= at_s < (rule.until_s or 0) for rule in self.rules)

    def _shut(self, layer: str) -> bool:
        for rule in self.rules:
            if rule.layer == layer and (
                rule.allowed or not (rule.when or rule.users or rule.from_s or rule.until_s)
            ):
                return not rule.allowed
        return False

    def as_json(self) -> list[dict[str, Any]]:
        return [asdict(rule) | {"users": list(rule.users)} for rule in self.rules]

    @classmethod
    def from_json(cls, rules: list[dict[str, Any]], known: bool, unreadable: str, notes: str = "") -> Self:
        return cls(
            tuple(replace(Rule(**rule), users=tuple(rule["users"])) for rule in rules),
            known,
            unreadable,
            notes,
        )

    @property
    def digest(self) -> str:
        content = json.dumps([self.as_json(), self.known, self.unreadable, self.notes], sort_keys=True)
        return hashlib.sha256(content.encode()).hexdigest()
