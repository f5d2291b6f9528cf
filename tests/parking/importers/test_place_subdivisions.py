import pytest

from parking.importers import place
from parking.rules import public_holidays

PLACES = {
    "ENG": [(51.51, -0.13), (54.89, -2.93), (54.98, -1.61), (55.41, -1.71), (50.12, -5.54), (53.41, -2.98),
            (53.19, -2.89), (51.45, -2.59), (51.2, -3.48), (54.55, -3.59), (49.92, -6.3)],
    "SCT": [(55.95, -3.19), (55.07, -3.61), (54.9, -5.03), (55.43, -5.6), (55.42, -2.79), (60.15, -1.15),
            (58.21, -6.39), (55.6, -2.44)],
    "WLS": [(51.48, -3.18), (53.05, -3.0), (52.41, -4.08), (53.31, -4.63), (51.59, -3.0)],
    "NIR": [(54.6, -5.93), (55.2, -6.25), (54.34, -7.64), (54.66, -5.67)],
    "VIC": [(-37.81, 144.96)],
    "NSW": [(-33.87, 151.21)],
    "IN": [(39.77, -86.16)],
    "BC": [(49.28, -123.12)],
    "CN": [(28.12, -15.43)],
    "": [(55.0, -3.07), (55.65, -2.25), (-35.28, 149.13), (48.14, 11.58), (40.75, -73.99)],
}  # fmt: skip


@pytest.mark.parametrize(("code", "at"), [(code, at) for code, each in PLACES.items() for at in each])
def test_a_place_has_a_subdivision_only_where_there_is_no_doubt(code, at):
    assert place.clock_at(*at).subdivision == code


def test_a_chosen_time_zone_does_not_move_a_place():
    assert place.clock_at(-33.87, 151.21, "Australia/Melbourne").subdivision == "NSW"


def test_every_subdivision_that_a_time_zone_gives_has_a_calendar():
    for prefix, code in place._SUBDIVISIONS.items():
        (country,) = {country for zone, country in place._countries().items() if zone.startswith(prefix)}
        assert code in public_holidays.subdivisions(country), prefix
