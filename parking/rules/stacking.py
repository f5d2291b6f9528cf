"""The rules of several sources for one spot, taken together."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from parking.rules.rule import CHARGING, DISABLED, LOADING, NO_FEE, NO_LIMIT, PERMIT, Rule, Rules

# Holds back a space that a list has where the map bans parking at all times, until staff say who is right.
MAP_DISAGREES = "The map allows no parking here, but a list has a space"
# The layer that keeps a space from being offered outside the dates that its source gives it.
NOT_IN_FORCE = "not in force"
_KIND = "kind by staff"


def stacked(
    mapped: Sequence[Rules], listed: Sequence[Rules], *, by_staff: bool = False, lasting: bool = False
) -> Rules:
    """A driver obeys them all, but the map's fee, limit or kind of bay yields to one that a list states.

    Bans never yield, and no list yields to another, so the order of imports does not matter.
    The spot is `lasting` if some source has a space there at all dates.
    """
    sources = [*mapped, *listed]
    stated = [rule for each in listed if not is_dated(each) for rule in each.rules if not rule.users]
    under = [layer for each in mapped for layer in _layers(each.rules)]
    if disputed := (listed or by_staff) and any(each.closed_to_all for each in mapped):
        under = list(map(_reopened, under))
    over = [layer for each in listed for layer in _layers(each.rules)]
    over = [layer for layer in over if not (lasting and layer[0].layer == NOT_IN_FORCE)]
    if NO_FEE in stated or any(rule.paid and rule.when for rule in stated):
        under = [[replace(rule, paid=False, tariff=None) for rule in layer] for layer in under]
    if NO_LIMIT in stated or any(rule.max_stay_minutes is not None for rule in stated):
        under = [[replace(rule, max_stay_minutes=None) for rule in layer] for layer in under]
    if any(_unreserved(layer, _is_lasting_bay) != layer for layer in over):
        under = [_unreserved(layer, _is_lasting_bay) for layer in under]

    together = Rules(
        _named_apart([*(layer for layer in under if any(rule.restricts for rule in layer)), *over]),
        known=any(each.known for each in sources) and all(each.known for each in sources if each.notes),
        notes="; ".join(dict.fromkeys(each.notes for each in sources if each.notes)),
    )
    unread = [text for each in sources for text in each.unread]
    return together.holding_back([*unread, *[MAP_DISAGREES] * bool(disputed and not by_staff)])


def is_dated(rules: Rules) -> bool:
    return any(rule.layer == NOT_IN_FORCE for rule in rules.rules)


def of_kind(rules: Rules, user: str | None) -> Rules:
    """As staff say: a bay for that class, or for everybody. Bans stay, and a bay's timed reservations."""
    lifted = (lambda rule: _for_a_bay(rule) or not rule.when) if user is None else is_untimed
    kept = [rule for layer in _layers(rules.rules) for rule in _unreserved(layer, lifted)]
    reserved = (Rule(_KIND, users=(user,)), Rule(_KIND, allowed=False)) if user else ()
    return replace(rules, rules=(*reserved, *kept))


def _layers(rules: Iterable[Rule]) -> list[list[Rule]]:
    layers = defaultdict(list)
    for rule in rules:
        layers[rule.layer].append(rule)
    return list(layers.values())


def _named_apart(layers: list[list[Rule]]) -> tuple[Rule, ...]:
    """In one layer, a source's rule could hide another's. Layers that say the same count once."""
    named: dict[str, list[Rule]] = {}
    for layer in {tuple(replace(rule, layer="") for rule in each): each for each in layers}.values():
        name = layer[0].layer
        while name in named:
            name += "+"
        named[name] = [replace(rule, layer=name) for rule in layer]
    return tuple(rule for layer in named.values() for rule in layer)


def _reopened(layer: list[Rule]) -> list[Rule]:
    """Less a ban on everybody at all times. Its timed bans stay."""
    shut = Rules(tuple(layer)).closed_to_all
    return [rule for rule in layer if not (shut and (rule.allowed or is_untimed(rule)))]


def _unreserved(layer: list[Rule], lifted: Callable[[Rule], bool]) -> list[Rule]:
    """A reservation is a permission for some, and a ban for the rest at the same times."""
    permissions, bans = [rule for rule in layer if rule.allowed], [rule for rule in layer if not rule.allowed]
    if any(is_untimed(rule) and not rule.users for rule in bans):
        if not all(rule.users for rule in permissions):
            return layer  # closed but for some hours, which is no reservation
        if any(lifted(Rule(rule.layer, users=rule.users)) for rule in permissions):
            # Reserved at all times, on terms that may differ by the hour.
            reserved = {rule.times for rule in permissions}
            return [rule for rule in bans if not is_untimed(rule) and rule.times not in reserved]
    times = {rule.times for rule in bans if not rule.users}
    times &= {rule.times for rule in permissions if rule.users and lifted(rule)}
    return [rule for rule in layer if rule.times not in times or rule.allowed != bool(rule.users)]


def is_untimed(rule: Rule) -> bool:
    return not any(rule.times)


def _for_a_bay(rule: Rule) -> bool:
    """And not, say, a lane for buses."""
    return all(user in (DISABLED, CHARGING, LOADING) or user.startswith(PERMIT) for user in rule.users)


def _is_lasting_bay(rule: Rule) -> bool:
    return is_untimed(rule) and _for_a_bay(rule)
