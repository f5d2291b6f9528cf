"""Who may use a curb or a street, by the keys `access`, `motorcar`, `disabled`, `taxi` and their like."""

from collections.abc import Sequence

from parking.importers.osm import vehicles
from parking.importers.osm.conditions import Meaning, TagReader, as_layer, is_standing
from parking.importers.osm.highways import CAR_KEYS
from parking.importers.osm.times import Unreadable
from parking.rules.rule import CHARGING, DISABLED, Rule

PUBLIC = frozenset({"yes", "designated", "permissive", "public", "unknown", "discouraged"})
PERMIT_ONLY = frozenset({"permit", "residents"})
NOT_PUBLIC = frozenset(
    {"no", "private", "customers", "destination", "delivery", "employees", "visitors"} | vehicles.OTHERS
)
_SETS_ASIDE = ("designated", "private", "only", "permit", "customers", "official")
_OWN_USERS = {"disabled": DISABLED, "electric_vehicle": CHARGING}
USER_KEYS = frozenset({*CAR_KEYS, *_OWN_USERS, *vehicles.OTHERS})


def for_cars(reader: TagReader, keys: Sequence[str], meaning: Meaning, ban: Rule) -> list[Rule]:
    """`keys` run from the most specific, which wins. But its plain "yes" lifts no ban at times."""
    timed: list[Rule] = []
    standing: list[Rule] = []
    for key in keys:
        at_times, always = reader.conditional(key, meaning), reader.plain(key, meaning)
        if not any(rule.restricts for rule in standing):
            timed += at_times
        standing = standing or always
    # "yes @ (Mo-Fr)" and nothing else says that it is "no" at other times.
    if not any(rule.restricts for rule in timed + standing) and any(
        key not in reader.tags and reader.only_lifts(key, meaning) for key in keys
    ):
        standing = [ban]
    return timed + standing


def to_curb(reader: TagReader) -> list[Rule]:
    """Who may park, and in which hours anybody may."""
    ban = Rule("access", allowed=False)

    def cars(value: str) -> list[Rule]:
        words = {word.strip() for word in value.split(";")}
        if not words <= PUBLIC | PERMIT_ONLY | NOT_PUBLIC | {DISABLED}:
            raise Unreadable
        if words <= PUBLIC:
            return [Rule("access")]
        for_residents = words & PERMIT_ONLY or ("private" in words and reader.zones)
        users = (reader.residents if for_residents else ()) + (DISABLED,) * (DISABLED in words)
        return [Rule("access", users=users), ban] if users else [ban]

    def sets_aside(value: str) -> list[Rule]:
        if value not in (*_SETS_ASIDE, "yes", "no", "permissive", "destination", "delivery", "limited"):
            raise Unreadable
        return [ban] if value in _SETS_ASIDE else []

    rules: list[Rule] = []
    for key, user in _OWN_USERS.items():

        def admits(value: str, user: str = user) -> list[Rule]:
            # disabled=private is one person's own bay, and opens nothing to other badge holders.
            return [Rule("access", users=(user,))] if value in ("yes", "designated", "only") else []

        rules += reader.conditional(key, admits) + reader.plain(key, admits)

    # "Cars and motorcycles" is open to cars. "Cars with a badge" is not.
    names_cars = reader.tags.get("motorcar", "").lower() in ("yes", "designated")
    named = sorted({key.partition(":")[0] for key in reader.tags} & {*_OWN_USERS, *vehicles.OTHERS})
    always: list[Rule] = []
    for key in named:
        rules += reader.conditional(key, sets_aside)
        always += reader.plain(key, sets_aside)[: key in _OWN_USERS or not names_cars]

    # Beside access=private, motorcar=yes says which vehicles, not whose.
    private = reader.tags.get("access", "no").lower() not in PUBLIC | {"no"}
    general = for_cars(reader, CAR_KEYS, cars, ban)
    if private and general and is_standing(general[-1]) and general[-1].allowed:
        general = general[:-1] + reader.plain("access", cars)
    if always and general and is_standing(general[-1]) and general[-1].allowed:
        general.pop()
    return as_layer(rules + general + always) + as_layer(_opening_hours(reader))


def _opening_hours(reader: TagReader) -> list[Rule]:
    for key in ("opening_hours", "times"):
        if hours := reader.take(key):
            with reader.reading(key, hours):
                opened = [] if hours.lower() in ("off", "closed") else reader.under(hours, Rule("hours"))
                return [*opened, Rule("hours", allowed=False)] if hours != "24/7" else []
    return []
