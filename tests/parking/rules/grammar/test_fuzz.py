import unicodedata
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from opening_hours import validate

from parking.rules.grammar.clauses import as_rules
from parking.rules.grammar.cutouts import without
from parking.rules.grammar.reader import LONGEST_TEXT, read
from parking.rules.spans import Span
from tests.support.rule_texts import LANGUAGES, Writer, make_up, summary

TOPICS = ["", "times", "limit", "price", "ban"]
ROUNDS = 150
PIECES = (
    "0 1 2 8 12 18 24 30 120 0800 1.5 2,50 8:30 9h30 1st 31.10. - / , ; : . ( ) [ ] & $ € ² ٣ ½ am pm p h m "
    "hr min "
    "day Mon Fr So di mar L Apr Dec PH SH off daily werktags school days summer except not including only "
    "max "
    "first free then per no parking loading permit zone A or and de à bis Uhr after otherwise overnight 24/7"
)


def written(language):
    for seed in range(ROUNDS):
        random = Random(f"{language} {seed}")
        meanings, writer = make_up(random), Writer(random, language)
        yield random, writer, meanings, writer.text(meanings)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_made_up_rule_is_never_misread_and_seldom_left_unread(language):
    unread = []
    for _, _, meanings, text in written(language):
        if (clauses := read(text)) is None:
            unread.append(text)
        else:
            assert [summary(clause) for clause in clauses] == [each.summary for each in meanings], text
    assert len(unread) <= ROUNDS * 0.05, unread


@pytest.mark.parametrize("language", LANGUAGES)
def test_an_unknown_word_anywhere_leaves_the_text_unread(language):
    for random, _, _, text in written(language):
        words = text.split()
        words.insert(random.randint(0, len(words)), random.choice(["flashing", "Schnee", "qq", "*", "雪"]))
        assert read(" ".join(words)) is None, words


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_negation_anywhere_is_never_passed_over(language):
    for random, writer, _, text in written(language):
        words = text.split()
        words.insert(random.randint(0, len(words)), writer.word("negation"))
        negated = read(" ".join(words))
        assert negated is None or negated != read(text), words


@pytest.mark.parametrize("language", LANGUAGES)
def test_case_spacing_accents_and_dashes_do_not_matter(language):
    for _, _, _, text in written(language):
        for spelling in (
            text.upper(),
            text.lower(),
            f" {text.replace(' ', '  ')}\n",
            text.replace(" ", "\u00a0"),
            text.replace("-", "–"),
            unicodedata.normalize("NFD", text),
            text.translate(str.maketrans({"ö": "oe", "ß": "ss", "é": "e", "á": "a", "à": "a"})),
        ):
            assert read(spelling) == read(text), spelling


def test_every_spelling_of_the_clock_gives_the_same_hours():
    writer = Writer(Random(1), "en")
    for start in range(0, 24 * 60, 90):
        for end in range(start + 30, start + 20 * 60, 210):
            for writer.clock in ("am", "A", " a.m.", ":", "", "h"):
                text = f"Tu {writer.time(start)}-{writer.time(end)}"
                assert read(text)[0].spans == (Span(frozenset([1]), start_minute=start, end_minute=end),), (
                    text
                )


@settings(max_examples=1500)
@given(
    st.text(max_size=30)
    | st.lists(st.sampled_from(PIECES.split()), max_size=9).map(" ".join)
    | st.lists(st.sampled_from([*PIECES.split(), " "]), max_size=9).map("".join),
    st.sampled_from(TOPICS),
)
def test_any_text_gives_valid_rules_or_none_and_never_fails(text, topic):
    for rule in as_rules(read(text, topic) or (), "sign"):
        assert not rule.when or validate(rule.when)
        assert rule.max_stay_minutes is None or rule.max_stay_minutes > 0
        assert rule.tariff is None or rule.tariff.cost(200) >= 0


def test_a_text_beyond_the_length_limit_is_unread():
    text = "Mon 8am-9am, " * 6 + "Tue 8am-9am"
    assert read(text)
    assert read("2 hours " + "the " * LONGEST_TEXT) is None


spans = st.builds(
    lambda days, start, hours: Span(days, start_minute=start * 60, end_minute=(start + hours) * 60),
    st.frozensets(st.integers(0, 6), min_size=1),
    st.integers(0, 23),
    st.integers(1, 23),
)


@given(spans, st.lists(spans, max_size=2))
def test_an_exception_takes_out_just_its_own_hours(span, holes):
    def hours(spans):
        return {
            (day * 24 + hour) % 168
            for each in spans
            for day in each.days
            for hour in range(each.start_minute // 60, each.end_minute // 60)
        }

    assert hours(without([span], holes)) == hours([span]) - hours(holes)
