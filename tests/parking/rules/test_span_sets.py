from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from parking.rules import span_sets
from parking.rules.rule import SCHOOL_DAYS, Rule
from parking.rules.spans import Span

days = st.frozensets(st.integers(0, 2), min_size=1)
hours = st.sampled_from([(0, 1440), (0, 600), (300, 900), (900, 1440)])
periods = st.sampled_from(
    [{}, {"holidays": True}, {"holidays": False}, {"during": "x"}, {"except_during": "x"}]
)
spans = st.builds(
    lambda on, at, more: Span(on, start_minute=at[0], end_minute=at[1], **more), days, hours, periods
)


def holds(span, day, minute, holiday, in_x):
    in_period = not (span.during and not in_x) and not (span.except_during and in_x)
    return (
        day in span.days
        and span.start_minute <= minute < span.end_minute
        and span.holidays in (None, holiday)
        and in_period
    )


@given(spans, st.lists(spans, max_size=2))
def test_what_is_left_of_a_span_is_all_that_lies_in_no_hole(span, holes):
    left = span_sets.without([span], holes)
    for at in product(range(3), (0, 300, 600, 900), (False, True), (False, True)):
        assert sum(holds(each, *at) for each in left) == (
            holds(span, *at) and not any(holds(hole, *at) for hole in holes)
        )


def test_a_later_part_of_an_expression_overrides_an_earlier_one_on_its_days():
    sure, maybe = span_sets.times_of(Rule("a", "Mo-We 08:00-18:00; Tu 10:00-12:00; SH off"), "UTC")
    assert [(sorted(span.days), span.start_minute, span.during) for span in sure] == [
        ([0, 2], 480, SCHOOL_DAYS),
        ([1], 600, SCHOOL_DAYS),
    ]
    assert maybe == ()


def test_times_that_spans_cannot_hold_may_be_at_any_time_within_the_rules_dates():
    assert span_sets.times_of(Rule("a", "dusk-dawn", until_s=500), "UTC") == ((), (Span(until_s=500),))
