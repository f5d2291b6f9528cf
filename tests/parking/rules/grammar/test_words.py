import re
from pathlib import Path

from parking.rules.grammar.words import common, english, french, german, spanish
from tests.support.rule_texts import said
from tests.support.services import ROOT


def test_no_currency_code_is_also_a_word():
    codes = {key.split()[1].lower() for key in common.WORDS if key.startswith("currency ")}
    words = {
        phrase
        for table in (common, english, french, german, spanish)
        for key, phrases in table.WORDS.items()
        for phrase in phrases.split(", ")
        if not key.startswith("currency")
    }
    assert len(codes) > 100 and not codes & words


def test_the_manual_is_right_about_each_of_its_examples():
    read, unread = Path(ROOT, "docs/rule-texts.md").read_text().split("## What is left unread")
    for page, readable in ((read, True), (unread, False)):
        rows = re.findall(r"^\| [^|]+ \| (`.+`) \|", page, re.MULTILINE)
        examples = [text for row in rows for text in re.findall(r"`([^`]+)`", row.split(" | ")[0])]
        assert len(examples) > 20
        for text in examples:
            topics = ("times", "limit", "price", "ban")
            assert any(said(text, topic) for topic in topics) == readable, text
