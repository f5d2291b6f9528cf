import re
from datetime import UTC, datetime

import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from parking.lib.errors import Refusal
from parking.rules.clock import Clock
from parking.rules.legality import Parker, may_stay
from parking.rules.meanings import EXAMPLES, Meaning, column_of, explained, plain
from parking.rules.rule import DISABLED, Rule, Rules

TEXT = "Hours: market days"


def settled(words, *rules):
    meaning = Meaning.of(words, "explained") if words else Meaning()
    return explained(Rules(rules).holding_back([TEXT]), {TEXT: meaning}.get)


def legal(rules, hour, minutes=30, **parker):
    """On a Wednesday."""
    at_s = datetime(2026, 6, 3, hour, tzinfo=UTC).timestamp()
    return may_stay(rules, Clock("UTC", "", 0, 0), Parker(**parker), at_s, minutes * 60)


def test_case_and_spacing_do_not_tell_texts_apart_but_a_space_between_digits_does():
    assert plain(" Straße :  7 AM-9 am\n") == plain("STRASSE: 7am - 9AM")
    assert plain("Limit: 1 1/2 h") != plain("Limit: 11/2 h")


def test_a_texts_column_is_what_stands_before_its_first_colon_and_space():
    texts = ["parking:left:fee: a: b", "07:00-09:00"]
    assert list(map(column_of, texts)) == ["parking:left:fee", ""]


def test_words_that_are_not_read_whole_are_refused():
    with pytest.raises(Refusal, match="cannot be read in full"):
        Meaning.of("no parking Mon-Fri when the moon is full", "explained")


def test_words_add_their_rules_to_those_that_were_read():
    rules = settled("no parking Mon-Fri 7am-9am", Rule("maxstay", max_stay_minutes=60))
    assert [legal(rules, 8), legal(rules, 10), legal(rules, 10, minutes=90)] == [False, True, False]


def test_bare_times_go_to_the_rules_that_await_the_text_and_to_no_other():
    ban, fee = Rule("ban", allowed=False, awaits=TEXT.upper()), Rule("fee", paid=True)
    rules = settled("Mon-Fri 7am-9am, 4pm-6pm", ban, fee)
    assert [legal(rules, hour, allow_paid=True) for hour in (8, 12, 17)] == [False, True, False]
    assert not legal(rules, 12)


def test_bare_times_leave_a_space_held_back_if_no_rule_awaits_them():
    assert settled("Mon-Fri 7am-9am", Rule("fee", paid=True)).unread == [TEXT]


def test_another_unread_text_still_holds_the_space_back():
    rules = Rules().holding_back([TEXT, "Note: see the warden"])
    assert explained(rules, {TEXT: Meaning()}.get).unread == ["Note: see the warden"]


def test_if_its_times_do_not_matter_a_ban_goes_and_a_fee_or_reservation_holds_always():
    assert legal(settled("", Rule("ban", allowed=False, awaits=TEXT)), 12)
    fee = settled("", Rule("fee", paid=True, awaits=TEXT))
    assert [legal(fee, 3), legal(fee, 3, allow_paid=True)] == [False, True]
    bay = settled("", Rule("kind", users=(DISABLED,), awaits=TEXT), Rule("kind", allowed=False, awaits=TEXT))
    assert [legal(bay, 3), legal(bay, 3, needs=frozenset([DISABLED]))] == [False, True]


def test_words_take_the_place_of_only_those_waiting_terms_of_which_they_speak():
    rules = settled("2 hours Mon-Fri 8am-6pm", Rule("meter", paid=True, max_stay_minutes=30, awaits=TEXT))
    assert [legal(rules, 9, minutes, allow_paid=True) for minutes in (100, 150)] == [True, False]
    assert not legal(rules, 22)


def test_free_lifts_a_fee_that_awaits_the_text_and_none_that_was_read():
    waiting, read = Rule("rate", paid=True, awaits=TEXT), Rule("fee", "08:00-18:00", paid=True)
    assert [legal(settled("free", waiting, read), hour) for hour in (3, 12)] == [True, False]
    assert not legal(settled("free on Sundays", waiting), 3)


@pytest.mark.parametrize("language", ["en", "de"])
def test_each_example_that_staff_are_shown_can_be_read(language):
    with translation.override(language):
        examples = re.findall("[“„](.*?)[”“]", str(EXAMPLES))
    assert len(examples) == 4
    for words in examples:
        assert any(rule.restricts for rule in Meaning.of(words, "explained").rules), words


RULES = st.builds(
    Rule,
    layer=st.sampled_from("ab"),
    when=st.sampled_from(["", "08:00-18:00"]),
    users=st.sampled_from([(), (DISABLED,)]),
    allowed=st.booleans(),
    paid=st.booleans(),
    max_stay_minutes=st.sampled_from([None, 20, 240]),
    awaits=st.sampled_from(["", TEXT]),
)


@given(st.lists(RULES, max_size=5), st.sampled_from([3, 12]), st.booleans(), st.booleans())
def test_ignoring_a_text_never_lifts_a_rule_that_was_read(rules, hour, allow_paid, disabled):
    parker = {"allow_paid": allow_paid, "needs": frozenset([DISABLED] * disabled)}
    read = Rules(tuple(rule for rule in rules if not rule.awaits))
    assert legal(settled("", *rules), hour, **parker) <= legal(read, hour, **parker)
