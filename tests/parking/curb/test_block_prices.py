import random
from decimal import Decimal

from parking.curb import block_prices
from parking.rules.clock import ORDINARY
from parking.rules.legality import Parker, periods
from parking.rules.rule import Rule, Rules
from parking.rules.tariff import Step, Tariff
from parking.rules.week import ANY_MONDAY_S

TIMES = ["", "Mo-Fr 07:00-09:30", "Mo-Sa 09:00-18:00", "Su", "22:00-06:00"]
OLD, OWN, NEW = (Tariff((Step(Decimal(amount)),)) for amount in (2, 1, 3))


def any_rule(chance):
    users, paid = chance.choice([(), (), ("disabled",), ("permit:a",)]), chance.random() < 0.5
    return Rule(
        chance.choice("abc"),
        chance.choice(TIMES),
        users,
        allowed=paid or chance.random() < 0.6,
        paid=paid,
        max_stay_minutes=chance.choice([None, 120]),
        tariff=chance.choice([None, OWN if users else OLD]) if paid else None,
    )


def test_a_price_changes_only_the_tariff_in_its_hours_whatever_the_rules():
    chance, price = random.Random(1), Rule("block prices", "Mo-Fr 08:00-12:00", tariff=NEW)
    changed = 0
    for _ in range(60):
        before = Rules(tuple(any_rule(chance) for _ in range(chance.randint(1, 5))))
        after = block_prices.laid_over(before, (price,))
        assert (after.kind, after.closed_to_all) == (before.kind, before.closed_to_all)
        for needs in ((), ("disabled",), ("permit:a",)):
            for hour in (3, 7.5, 8, 9.25, 11.9, 12, 23, 5 * 24 + 10, 6 * 24 + 10):
                parker, at_s = Parker(frozenset(needs)), ANY_MONDAY_S + 3600 * hour
                old, new = (periods(rules, ORDINARY, parker, at_s)[0] for rules in (before, after))
                assert (new.allowed, new.paid, new.max_stay_s) == (old.allowed, old.paid, old.max_stay_s)
                if not 8 <= hour < 12 or not old.paid or old.tariff == OWN:
                    assert new.tariff == old.tariff
                elif not needs:
                    assert new.tariff == NEW
                    changed += 1
    assert changed > 20
