import pytest
from hypothesis import given
from hypothesis import strategies as st
from opening_hours import validate

from parking.importers.city import positions, signs, terms, vocabulary
from parking.rules.wording import describe


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("8 AM - 10 PM", ["08:00-22:00"]),
        ("7AM - 9AM - 4PM - 6PM", ["07:00-09:00", "16:00-18:00"]),
        ("5PM-12AM-TUES-SAT", ["Tu-Sa 17:00-24:00"]),
        ("5P-2A MON-SAT,10A-2A SUN", ["Mo-Sa 17:00-02:00", "Su 10:00-02:00"]),
        ("Mo-Fr 13-20 Sa 8-20 Uhr", ["Mo-Fr 13:00-20:00", "Sa 08:00-20:00"]),
        ("Mo-Fr 17-7 Uhr sowie Sa und So", ["Mo-Fr 17:00-07:00", "Sa-Su"]),
        ("lun-ven 9h-19h30", ["Mo-Fr 09:00-19:30"]),
        ("2HR Pas Mon-Thur 0900-1900 / Fri 0900-1600", ["Mo-Th 09:00-19:00", "Fr 09:00-16:00"]),
        (
            "08:00AM-08:00PM SAT $0.25 120, 09:30AM-04:00PM MON-FRI $0.25 120",
            ["Sa 08:00-20:00", "Mo-Fr 09:30-16:00"],
        ),
        ("during market", None),
        ("8 AM", None),
        ("25-26", None),
    ],
)
def test_times_on_signs(text, expected):
    found = signs.read(text)
    assert (found and [span.when for sign in found for span in sign.spans]) == expected


@given(
    st.lists(
        st.sampled_from([*"0123456789-:/, .$h", "am", "pm", "mo", "sun", "hr", "com", "24", "²", "٣"]),
        max_size=14,
    ).map("".join)
)
def test_any_text_gives_valid_times_or_none_and_never_fails(text):
    for sign in signs.read(text) or ():
        assert all(not span.when or validate(span.when) for span in sign.spans)
    assert isinstance(positions.number(text), float)


@pytest.mark.parametrize(
    ("cells", "lines"),
    [
        (
            {"paid": "$1.50", "hours": "8 AM - 6 PM", "max_stay": "120"},
            ["Paid 08:00-18:00", "At most 120 min 08:00-18:00"],
        ),
        ({"paid": "yes", "hours": "on market days"}, ["Paid", "on market days", "Check the signs"]),
        ({"paid": "0,00"}, []),
        ({"ban": "when it snows"}, ["No parking: when it snows", "Check the signs"]),
        ({"kind": "no_parking @ (Mo-Fr 07:00-18:00)"}, ["No parking Mo-Fr 07:00-18:00"]),
        ({"kind": "Bewohner", "permit": "M und D"}, ["Permit M, permit D: allowed", "No parking"]),
        ({"kind": "Zone Q7"}, ["Zone Q7", "Check the signs"]),
        (
            {"hours": "3HR Com Mon-Fri 0700-1800"},
            ["Loading: allowed Mo-Fr 07:00-18:00", "No parking Mo-Fr 07:00-18:00"],
        ),
        (
            {"timed_kind": "no_stopping", "timed_hours": "Apr-Sep: We 14:00-18:00"},
            ["No parking Apr-Sep: We 14:00-18:00"],
        ),
    ],
)
def test_a_rows_rules(cells, lines):
    rules = terms.rules_of(
        {name: [cell] for name, cell in cells.items()},
        lambda v: next(iter(vocabulary.meanings_of(v)), ""),
        False,
    )
    assert describe(rules) == lines
