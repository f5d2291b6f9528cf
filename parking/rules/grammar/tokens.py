"""Looks a text's words up, once for each language that it may be in."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product
from typing import NamedTuple

from parking.rules.grammar.spelling import Atom, atoms, plain
from parking.rules.grammar.words import common, english, french, german, spanish

ENGLISH, MIXED = "en", "mixed"
_TABLES = {ENGLISH: english.WORDS, "de": german.WORDS, "fr": french.WORDS, "es": spanish.WORDS}
_PUNCTUATION = {",": "comma", "(": "open", ")": "close", ".": "stop", "|": "stop"}
_FRENCH_HOURS = re.compile(r"\d ?h\d* ?- ?\d")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})

Phrase = tuple[str, ...]
Meanings = dict[str, str]  # kind -> value


class Token(NamedTuple):
    text: str
    meanings: Mapping[str, str]  # none for an unknown word
    glued: bool = False
    dotted: bool = False


class Reading(NamedTuple):
    language: str
    shown: bool  # some word shows the text to be in this language
    tokens: list[Token]


class _Lexicon(NamedTuple):
    sure: dict[Phrase, Meanings]
    whole: dict[Phrase, Meanings]  # with the words that need the language to be shown
    longest: dict[str, int]  # of the phrases that begin with each word


def readings(text: str) -> list[Reading]:
    """In each language that knows the most of its words, or else in all of them at once."""
    spelt = plain(text)
    cut, found = atoms(spelt), []
    for language in (*_TABLES, MIXED):
        lexicon = _lexicon(language)
        tokens = list(_tokens(cut, lexicon.whole, lexicon.longest))
        shown = any(token.text in _own_words(language) for token in tokens)
        shown |= language == "fr" and bool(_FRENCH_HOURS.search(spelt))
        if not shown:
            tokens = list(_tokens(cut, lexicon.sure, lexicon.longest))
        found.append(Reading(language, shown, tokens))
    unknown = [sum(not token.meanings for token in reading.tokens) for reading in found]
    best = [reading for reading, count in zip(found, unknown, strict=True) if count == min(unknown)]
    return [reading for reading in best if reading.language != MIXED] or best


def _tokens(cut: list[Atom], phrases: dict[Phrase, Meanings], longest: dict[str, int]) -> Iterator[Token]:
    texts, at = tuple(atom.text if atom.kind != "ordinal" else "" for atom in cut), 0
    while at < len(cut):
        first = cut[at]
        lengths = range(min(longest.get(texts[at], 0), len(cut) - at), 0, -1)
        length = next((n for n in lengths if texts[at : at + n] in phrases and _unbroken(cut, at, n)), 0)
        if length:
            phrase = texts[at : at + length]
            yield Token(" ".join(phrase), phrases[phrase], first.glued, cut[at + length - 1].dotted)
        else:
            meanings = {} if first.kind == "word" else {first.kind: first.text}
            yield Token(first.text, meanings, first.glued, first.dotted)
        at += length or 1


def _unbroken(cut: list[Atom], at: int, length: int) -> bool:
    """A full stop inside a phrase must be that of an abbreviation."""
    return not any(a.dotted and (len(a.text) > 3 or a.text == "no") for a in cut[at : at + length - 1])


def _entries(table: Mapping[str, str]) -> Iterator[tuple[Phrase, str, str, bool]]:
    """Each phrase with its kind and value, and whether it needs the language to be shown."""
    for key, listed in table.items():
        kind, _, value = key.partition(" ")
        for pattern in listed.split(", "):
            choices = [piece.split("|") for piece in re.split(r"[()]", pattern.removeprefix("?"))]
            for spelt in map("".join, product(*choices)):
                for spelling in {spelt, spelt.translate(_UMLAUTS)}:
                    phrase = tuple(atom.text for atom in atoms(plain(spelling)))
                    yield phrase, kind, value, pattern.startswith("?")


@cache
def _lexicon(language: str) -> _Lexicon:
    if language == MIXED:
        return _mixed()
    sure: dict[Phrase, Meanings] = {(sign,): {kind: ""} for sign, kind in _PUNCTUATION.items()}
    whole = {phrase: dict(meanings) for phrase, meanings in sure.items()}
    for phrase, kind, value, weak in (*_entries(common.WORDS), *_entries(_TABLES[language])):
        for phrases in (whole,) if weak else (whole, sure):
            phrases.setdefault(phrase, {})[kind] = value
    return _Lexicon(sure, whole, _longest(whole))


def _mixed() -> _Lexicon:
    """The words that mean the same in every language that has them, less the short ones of one language."""
    lexicons = [_lexicon(language).sure for language in _TABLES]
    phrases = {}
    for phrase, meanings in (entry for lexicon in lexicons for entry in lexicon.items()):
        known = [lexicon[phrase] for lexicon in lexicons if phrase in lexicon]
        if all(each == meanings for each in known) and (len("".join(phrase)) > 2 or len(known) > 1):
            phrases[phrase] = meanings
    phrases |= {phrase: lexicons[0][phrase] for phrase in (("am",), ("pm",), ("h",), ("hr",))}
    german_days = {(day,): _lexicon("de").sure[(day,)] for day in ("di", "do", "so")}
    return _Lexicon(phrases, phrases | german_days, _longest(phrases | german_days))


def _longest(phrases: dict[Phrase, Meanings]) -> dict[str, int]:
    return {phrase[0]: len(phrase) for phrase in sorted(phrases, key=len)}


@cache
def _own_words(language: str) -> frozenset[str]:
    """Those that show a text to be in this language. French and Spanish share many, which show either."""
    if language == MIXED:
        return frozenset(["mo", "fr"])  # beside which "Di" and "Do" are German
    kin = {"fr", "es"} if language in ("fr", "es") else {language}
    others = {phrase for other in _TABLES.keys() - kin for phrase in _lexicon(other).sure}
    return frozenset(" ".join(phrase) for phrase in _lexicon(language).sure.keys() - others)
