"""Prices from `charge`, and the other tags that show that a curb is paid for."""

import re
from dataclasses import replace

from parking.importers.osm.conditions import TagReader, as_layer, is_standing
from parking.rules.grammar.clauses import Clause, as_rules
from parking.rules.grammar.reader import read
from parking.rules.rule import Rule

_PAID = Rule("fee", paid=True)
_NOTHING = ("no", "none", "free", "0")
_AMOUNT_ALONE = re.compile(r"[^\d/ ]{0,4} ?[0-9.,]+ ?[^\d/ ]{0,5}")  # for how long, it does not say
_SIGNS_OF_A_FEE = ("ticket", "fee:zone", "authentication:ticket", "payment", "meter")


def price(text: str) -> Rule | None:
    """None unless the text is a price and nothing else."""
    if text in _NOTHING:
        return Rule("fee")
    clauses = read(text, "price") if any(map(str.isdigit, text)) else None
    if not clauses or len(clauses) > 1 or replace(clauses[0], paid=None, tariff=None) != Clause():
        return None
    tariff = None if _AMOUNT_ALONE.fullmatch(text) else clauses[0].tariff
    return None if clauses[0].paid is None else Rule("fee", paid=clauses[0].paid, tariff=tariff)


def priced(rules: list[Rule], reader: TagReader, said_free: bool) -> list[Rule]:
    """The rules with their prices. A charge is a fee, even where no other tag names one."""
    texts = [reader.take(key).lower() for key in ("charge:motorcar", "charge")]
    text = texts[0] or texts[1]
    usual = (price(text) or _PAID) if text else None
    if text and not price(text) and any(clause.paid for clause in read(text, "price") or ()):
        # A price with its own hours or a limit.
        rules, usual = [*rules, *as_rules(read(text, "price") or (), "charge")], None
    apart = TagReader(reader.tags, reader.clock, reader.zones)  # an unread charge holds nothing back
    timed = []
    for key in ("charge:motorcar", "charge"):
        reader.take(f"{key}:conditional")
        timed += apart.conditional(key, lambda value: [price(value) or _PAID])
    if apart.unread:
        usual, timed = _PAID, [replace(rule, tariff=None) for rule in timed if rule.paid]
    elif not usual and timed and not any(rule.paid for rule in timed):
        usual = _PAID
    if _sells_tickets(reader) and not said_free and not any(rule.paid for rule in timed):
        usual = usual or _PAID

    if usual and usual.paid and any(rule.paid and not rule.users for rule in rules):
        rules = [replace(rule, tariff=rule.tariff or usual.tariff) if rule.paid else rule for rule in rules]
    elif usual and usual.paid:
        timed.append(usual)
    if not timed:
        return rules
    fee = [rule for rule in rules if rule.layer == "fee"] or [Rule("fee", users=reader.zones)] * bool(
        reader.zones
    )
    # The fee's own exemptions, such as Sundays, come before a price that is tagged only by the hour.
    at = next((i for i, rule in enumerate(fee) if rule.paid or is_standing(rule)), len(fee))
    return [rule for rule in rules if rule.layer != "fee"] + as_layer(fee[:at] + timed + fee[at:])


def _sells_tickets(reader: TagReader) -> bool:
    keys = [key for key in reader.tags if any(f"{key}:".startswith(f"{sign}:") for sign in _SIGNS_OF_A_FEE)]
    return bool([key for key in keys if reader.take(key).lower() not in ("no", "none")])
