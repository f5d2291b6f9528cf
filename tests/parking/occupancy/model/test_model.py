from datetime import date, timedelta

import numpy as np
import pytest

from parking.occupancy import model
from parking.occupancy.evidence import Basis, Counts, Hours

THURSDAY = date(2024, 6, 13)
TUE, THU, SUN = 1, 3, 6
DAYTIME = range(8, 18)


def town(count=4, spaces=10, apart_m=100.0):
    """Faces 0, 1, 2 and so on in a line, each on a street of its own."""
    ids = np.arange(count)
    xy = np.column_stack([ids * apart_m, 0.0 * ids])
    return model.Faces(ids, np.full(count, spaces), xy, ids, 0 * ids, np.full(count, 0.8))


def counts(*rows):
    """From (face, day, hour, cars), and the spaces if they are not ten."""
    table = [(face, day.toordinal(), round(hour * 60), *[*rest, 10][:2]) for face, day, hour, *rest in rows]
    columns = np.array(table, dtype=float).reshape(-1, 5).T
    return Counts(*columns[:3].astype(int), *columns[3:])


def survey(face, cars, day=THURSDAY):
    return [(face, day, hour, cars) for hour in DAYTIME]


def hours(cars_by_face, day=THURSDAY, spaces=10.0, otherwise=np.nan):
    cars = np.full((len(cars_by_face), 24), otherwise)
    for row, each in enumerate(cars_by_face.values()):
        cars[row, DAYTIME] = each
    return Hours(day, np.array(list(cars_by_face)), cars, np.full(len(cars), spaces))


def usual(faces, counted=(), payments=(), stays=(), weekday=THU):
    return model.usual(model.fit(faces, counts(*counted), payments, stays), faces, weekday)


def on_day(faces, counted=(), payments=None, stays=None):
    given = counts(*counted)
    fit = model.fit(faces, given, filter(None, [payments]), filter(None, [stays]))
    return model.on_day(fit, faces, THURSDAY, given, payments, stays)


def test_with_no_evidence_the_figure_is_exactly_the_guess_and_wide():
    faces = town()._replace(guess=np.array([0.4, 0.8, 0.95, 0.8]))
    for found in usual(faces), on_day(faces):
        assert (found.occupancy == faces.guess[:, None]).all()
        assert (found.basis == Basis.GUESS).all() and not found.firm.any()
        assert (found.high - found.low).min() > 0.45


def test_a_region_with_no_faces_has_no_figures():
    assert on_day(town(0), survey(1, 5), hours({1: 3}), hours({1: 3})).low.shape == (0, 24)


def test_one_survey_day_is_firm_in_its_hours_on_working_days_only():
    thursday, tuesday, sunday = (usual(town(), survey(0, 3), weekday=day) for day in (THU, TUE, SUN))
    assert thursday.occupancy[0, 12] == pytest.approx(0.3, abs=0.06)
    for found in thursday, tuesday:
        assert list(np.flatnonzero(found.firm[0])) == list(DAYTIME)
        assert list(np.flatnonzero(found.basis[0] == Basis.COUNTS)) == list(DAYTIME)
    assert not sunday.firm.any() and (sunday.basis == Basis.SIMILAR).all()
    assert thursday.doubt[0, 12] < tuesday.doubt[0, 12] < sunday.doubt[0, 12] < sunday.doubt[0, 2]
    assert thursday.doubt[0, 2] > 1.5 * thursday.doubt[0, 12]


def test_many_faces_that_agree_by_day_say_little_of_the_night():
    found = usual(town(60), [row for face in range(60) for row in survey(face, 5)])
    assert found.doubt[:, 12].max() < 0.12 and found.doubt[:, 1].min() > 0.18


def test_a_single_count_is_followed_but_is_thin():
    found = on_day(town(), [(0, THURSDAY, 10, 2)])
    assert found.occupancy[0, 10] == pytest.approx(0.2)
    assert found.occupancy[0, 10] < found.occupancy[0, 11] < found.occupancy[0, 16]
    assert found.basis[0, 10] == Basis.COUNTS and not found.firm.any()


def test_many_counts_in_an_hour_say_less_than_as_many_days():
    at_once = usual(town(), [(0, THURSDAY, 10 + minute / 60, 3) for minute in range(60)])
    weekly = usual(town(), [(0, THURSDAY - timedelta(weeks=week), 10, 3) for week in range(6)])
    assert at_once.doubt[0, 10] > 1.5 * weekly.doubt[0, 10]
    assert weekly.firm[0, 10] and not at_once.firm.any()


def test_counts_of_single_spaces_add_up_to_their_face():
    found = on_day(town(), [(0, THURSDAY, 10, space < 3, 1) for space in range(10)])
    assert found.occupancy[0, 10] == pytest.approx(0.3)


def test_a_count_far_above_capacity_is_a_full_face_and_no_more():
    assert on_day(town(), survey(0, 500)).occupancy[0, 12] == 1
    others = [row for week in (1, 2, 3) for row in survey(0, 4, THURSDAY - timedelta(weeks=week))]
    assert usual(town(), survey(0, 500) + others).occupancy[0, 12] < 0.65


def test_one_sensor_does_not_speak_firmly_for_twenty_spaces():
    faces = town(spaces=20)
    part, whole = (on_day(faces, stays=hours({0: 0}, spaces=spaces)) for spaces in (1, 20))
    assert whole.firm[0, 12] and not part.firm.any()
    assert whole.occupancy[0, 12] == 0 < part.occupancy[0, 12]
    assert not usual(faces, stays=[hours({0: 0}, spaces=1)]).firm.any()


def test_a_date_follows_its_stays_whatever_is_usual():
    year = [hours({0: 9}, THURSDAY - timedelta(weeks=week)) for week in range(30, 0, -1)]
    fit = model.fit(town(), counts(), [], [*year, today := hours({0: 2})])
    found = model.on_day(fit, town(), THURSDAY, counts(), None, today)
    assert found.occupancy[0, DAYTIME] == pytest.approx(0.2)
    assert list(np.flatnonzero(found.basis[0] == Basis.STAYS)) == list(DAYTIME)
    assert model.usual(fit, town(), THU).occupancy[0, 12] == pytest.approx(0.87, abs=0.02)


@pytest.mark.parametrize("likeness", ["xy", "street", "kind"])
def test_a_face_with_no_data_borrows_from_those_like_it(likeness):
    group = np.arange(40) % 2
    alike = np.column_stack([group * 5000.0, np.arange(40)]) if likeness == "xy" else group
    faces = town(40, apart_m=5000)._replace(**{likeness: alike})
    found = usual(faces, [row for face in range(2, 40) for row in survey(face, 3 + 6 * group[face])])
    assert found.occupancy[:2, 12] == pytest.approx([0.3, 0.9], abs=0.08)
    assert (found.basis[:2] == Basis.SIMILAR).all() and not found.firm[:2].any()
    assert found.doubt[0, 12] > found.doubt[2, 12]


def test_without_counts_seven_cars_in_ten_are_taken_to_pay():
    found = on_day(town(), payments=hours({0: 3.5, 1: 0}, otherwise=0.0))
    assert found.occupancy[0, 12] == pytest.approx(0.5, abs=0.01)
    assert found.doubt[0, 12] > 0.2 and not found.firm.any()
    assert list(np.flatnonzero(found.basis[0] == Basis.PAYMENTS)) == list(DAYTIME)
    assert found.occupancy[0, 2] > 0.4 and found.doubt[0, 2] > found.doubt[0, 12]  # nobody pays at night
    assert found.occupancy[1, 12] > 0.5 and (found.basis[1] == Basis.SIMILAR).all()


def test_a_day_without_payments_leaves_a_face_as_usual():
    days = [hours({0: 5, 1: 5}, THURSDAY - timedelta(7)), today := hours({0: 0, 1: 2})]
    fit = model.fit(town(), counts(), days, [])
    found = model.on_day(fit, town(), THURSDAY, counts(), today, None)
    assert found.occupancy[:2, 12] == pytest.approx([5 / 7, 2 / 7], abs=0.01)


def test_silence_in_an_hour_that_is_usually_paid_for_means_no_cars():
    days = [hours({0: 5, 1: 5}, THURSDAY - timedelta(7)), today := hours({0: [np.nan] + [5] * 9, 1: 5})]
    found = model.on_day(model.fit(town(), counts(), days, []), town(), THURSDAY, counts(), today, None)
    assert found.occupancy[:2, 8] == pytest.approx([0, 5 / 7], abs=0.01)


@pytest.mark.parametrize("nothing", [0, np.nan])
def test_an_hour_in_which_one_face_is_free_of_charge_is_not_empty(nothing):
    until_four = [5] * 8 + [nothing] * 2
    days = [hours({0: until_four, 1: 5}, THURSDAY - timedelta(weeks=week)) for week in range(12, 0, -1)]
    found = usual(town(), payments=days)
    assert list(found.basis[:2, 17]) == [Basis.SIMILAR, Basis.PAYMENTS]
    assert found.occupancy[0, 17] > 0.6


def test_a_quiet_hour_between_busy_ones_is_not_taken_to_be_free_of_charge():
    found = on_day(town(), payments=hours({0: [7, 7, 7, 0, 0.7, 7, 7, 7, 7, 7]}))
    assert found.occupancy[0, 10:14] == pytest.approx([1, 0, 0.1, 1], abs=0.01)
    assert (found.basis[0, DAYTIME] == Basis.PAYMENTS).all()


def test_each_face_learns_its_own_paid_share():
    cars = np.array([2, 4, 6, 8, 9, 9, 7, 5, 3, 2])
    days = [THURSDAY - timedelta(back) for back in (3, 2, 1)]
    counted = [(face, day, 8 + at, cars[at]) for face in (0, 1) for day in days for at in range(10)]
    payments = [hours({0: 0.9 * cars, 1: 0.4 * cars}, day) for day in days]
    payments.append(hours({0: 0.9 * cars[::-1], 1: 0.4 * cars[::-1]}))
    fit = model.fit(town(), counts(*counted), payments, [])
    found = model.on_day(fit, town(), THURSDAY, counts(), payments[-1], None)
    assert abs(found.occupancy[:2, DAYTIME] - cars[::-1] / 10).mean(axis=1).max() < 0.06


def test_new_evidence_outweighs_old():
    old = [row for back in range(3) for row in survey(0, 2, THURSDAY - timedelta(weeks=260, days=back))]
    assert usual(town(), old + survey(0, 9), weekday=TUE).occupancy[0, 12] > 0.75


def test_one_count_years_later_leaves_the_other_faces_firm():
    faces, stays = town(6), [hours(dict.fromkeys(range(6), 9))]
    before = usual(faces, stays=stays)
    after = usual(faces, [(0, THURSDAY + timedelta(weeks=600), 12, 5)], stays=stays)
    assert before.firm[:, 12].all() and after.firm[1:, 12].all()
    assert after.occupancy[1:, 12] == pytest.approx(before.occupancy[1:, 12], abs=0.03)


def test_a_mistyped_year_does_not_void_other_faces():
    found = usual(town(), [*survey(0, 2), (1, date(9024, 6, 13), 10, 5)])
    assert found.occupancy[0, 12] == pytest.approx(0.2, abs=0.15)


def test_a_stored_fit_serves_faces_that_came_and_went():
    fit = model.fit(town(), counts(*survey(2, 3), *survey(0, 5), *survey(99, 9)), [], [])
    before = model.usual(fit, town(), THU)
    now = model.Faces(*(column[2:] for column in town(6)))
    after = model.usual(model.Fit.from_bytes(fit.to_bytes()), now, THU)
    assert all((new[:2] == old[2:]).all() for new, old in zip(after, before, strict=True))
    assert (after.basis[2:] == Basis.SIMILAR).all() and after.occupancy[3, 12] < 0.7


def test_a_count_narrows_most_where_least_is_known_and_about_as_promised():
    faces, counted = town(30), [row for face in range(1, 30) for row in survey(face, 2 + face * 3 % 8)]
    before, after = usual(faces, counted), usual(faces, [*counted, (0, THURSDAY, 12, 5)])
    promised = model.narrowing(before.doubt, faces.spaces)[:, 12]
    assert promised.argmax() == 0
    assert promised[0] == pytest.approx(before.doubt[0, 12] - after.doubt[0, 12], rel=0.2)


@pytest.mark.parametrize("spread", [0.06, 0.2])
def test_the_interval_learns_how_much_days_differ(spread):
    rng, faces = np.random.default_rng(1), town(40, spaces=20)
    level = rng.uniform(0.35, 0.65, (40, 1))
    shares = (level + rng.normal(0, spread, (120, 40, 24))).clip(0, 1)
    stays = [Hours(THURSDAY + timedelta(n), faces.ids, 20 * shares[n], faces.spaces) for n in range(100)]
    found = usual(faces, stays=stays)
    assert 0.72 < ((found.low <= shares[100:]) & (shares[100:] <= found.high)).mean() < 0.92


@pytest.mark.parametrize("seed", range(20))
def test_any_evidence_gives_ordered_shares(seed):
    rng = np.random.default_rng(seed)
    faces = town(8, apart_m=rng.choice([0.0, 80.0]))._replace(spaces=rng.integers(1, 40, 8))
    days = [THURSDAY + timedelta(int(n)) for n in np.unique(rng.integers(-20, 20, 5) ** rng.choice([1, 3]))]

    def some_hours(day):
        ids = np.flatnonzero(rng.random(10) < 0.4)
        cars = rng.choice([np.nan, 0, 0, 0.01, 3, 9, 200], (len(ids), 24))
        return Hours(day, ids, cars, rng.choice([0.0, 1, 8, 60], len(ids)))

    rows = rng.integers(0, [10, len(days), 24, 50, 30], (rng.choice([0, 1, 60]), 5))
    counted = counts(*((face, days[day], *rest) for face, day, *rest in rows))
    payments, stays = ([some_hours(day) for day in days] for _ in range(2))
    fit = model.fit(faces, counted, iter(payments), iter(stays[: rng.choice([0, 5])]))
    dated = [model.on_day(fit, faces, day, counted, payments[n], stays[n]) for n, day in enumerate(days)]
    for found in [*dated, *(model.usual(fit, faces, weekday) for weekday in range(7))]:
        assert (np.diff([0 * found.low, found.low, found.occupancy, found.high], axis=0) >= 0).all()
        assert (found.high <= 1).all() and (found.low < found.high).all() and (found.doubt >= 0).all()
        assert (found.basis[found.firm] >= Basis.PAYMENTS).all()
