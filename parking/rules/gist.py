"""What is worth saying of a space's rules: each term once, and each fee with the price that counts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from parking.rules.overlap import possibly, shared, surely, union
from parking.rules.rule import Rule
from parking.rules.tariff import Tariff


@dataclass(frozen=True)
class Said(Rule):
    price_varies: bool = False  # for some of its hours another line gives the price


Layer = list[Said]


def layers_of(rules: Sequence[Rule], fallback: Tariff | None = None, *, whole: bool = False) -> list[Layer]:
    """They bind every driver as the rules do. `fallback` is the price of a fee that has none.

    Unless they are wanted `whole`, a term is left out where another layer says as much.
    """
    by_name: dict[str, Layer] = {}
    for rule in dict.fromkeys(rules):
        earlier = by_name.setdefault(rule.layer, [])
        if possibly(rule) & ~union(surely(each, rule) for each in earlier if not each.users):
            earlier.append(Said(**vars(rule)))
    layers = _priced([[Said("", tariff=fallback)], *by_name.values()])[1:]
    for layer in () if whole else layers:
        layer[:] = _without_repeats(layer, [other for other in layers if other is not layer])
    return [layer for layer in layers if layer]


def is_plain(layer: Sequence[Rule]) -> bool:
    """Whether none of its rules is an exception to another."""
    return all(
        not rule.users
        and (rule.restricts or rule.tariff)
        and not any(shared(rule, each) for each in layer[:at])
        for at, rule in enumerate(layer)
    )


def _held(layer: Sequence[Rule], beside: Rule, counts: Callable[[Rule], object]) -> int:
    """The minutes of `beside` at which, for every driver, this layer's rule is one that counts."""
    held = excepted = 0
    for rule in layer:
        if not counts(rule):
            excepted |= shared(rule, beside)
        elif not rule.users:
            held |= surely(rule, beside) & ~excepted
    return held


def _priced(layers: list[Layer]) -> list[Layer]:
    """A rule that only gives a price remains if it holds for no more than a part of some fee's hours."""
    needed: set[Rule] = set()

    def priced(fee: Said, own: Layer) -> Said:
        sources = list(_tariffs(fee, own, layers))
        tariffs = {rule.tariff for rule, _whole in sources}
        usual = sources[-1][0].tariff if sources and sources[-1][1] else None
        needed.update(rule for rule, _whole in sources if rule.tariff != usual)
        return replace(fee, tariff=usual, price_varies=bool(usual) and len(tariffs) > 1)

    fees = [[priced(rule, layer) if rule.paid else rule for rule in layer] for layer in layers]
    return [
        [rule if rule.paid or rule in needed else replace(rule, tariff=None) for rule in layer]
        for layer in fees
    ]


def _tariffs(fee: Said, own: Layer, layers: list[Layer]) -> Iterator[tuple[Rule, bool]]:
    """The rules that can price this fee, from the top down, and whether each does for all its hours."""
    hours = left = possibly(fee)
    for layer in reversed(layers):
        fitting = [fee] if layer is own else [each for each in layer if each.users in ((), fee.users)]
        fitting = [replace(each, users=()) if each.users else each for each in fitting]
        for rule in fitting:
            if rule.tariff and shared(rule, fee) & left:
                whole = layer is own or not hours & ~_held(fitting, fee, _charges(rule.tariff))
                yield rule, whole
                if whole:
                    return
        left &= ~_held(fitting, fee, lambda each: each.tariff)


def _charges(tariff: Tariff) -> Callable[[Rule], bool]:
    return lambda rule: rule.tariff == tariff


def _without_repeats(layer: Layer, others: list[Layer]) -> Layer:
    """Less what other layers say anyway. Where rules are exceptions, a term goes from all or from none."""

    def covered(rule: Said, counts: Callable[[Rule], object]) -> bool:
        held = union(_held(other, rule, lambda each: not each.allowed or counts(each)) for other in others)
        return not possibly(rule) & ~held

    def banned(rule: Said) -> bool:
        return not rule.reason and covered(rule, lambda each: False)

    def charged(rule: Said) -> bool:
        return covered(rule, lambda each: each.paid and rule.tariff in (None, each.tariff))

    def limited(rule: Said) -> bool:
        most = rule.max_stay_minutes or 0
        return covered(rule, lambda each: each.max_stay_minutes is not None and each.max_stay_minutes <= most)

    kept: Layer = []
    for part in [[rule] for rule in layer] if is_plain(layer) else [layer]:
        if all(banned(rule) for rule in part if rule.restricts or rule.tariff):
            continue
        if all(charged(rule) for rule in part if rule.paid):
            part = [replace(r, paid=False, tariff=None, price_varies=False) if r.paid else r for r in part]
        if all(limited(rule) for rule in part if rule.max_stay_minutes is not None):
            part = [replace(rule, max_stay_minutes=None) for rule in part]
        if any(rule.restricts or rule.tariff for rule in part):
            kept += part
    return kept
