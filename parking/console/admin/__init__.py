"""Forms and lists over the models. Importing a module registers its pages."""

from parking.console.admin import (  # noqa: F401
    bulk_change,
    closure,
    history,
    named_period,
    people,
    region,
    report,
    rules,
    space,
    zone,
)
