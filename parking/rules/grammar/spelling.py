"""One spelling for a text, cut into numbers, words and signs."""

import re
import unicodedata
from typing import NamedTuple

_SIGNS = str.maketrans(
    dict.fromkeys("‐‑‒–—―−~", "-")
    | dict.fromkeys("_'’‘´`\"“”„«»", " ")
    | dict.fromkeys("\u00ad\u200b\ufeff", "")
    | dict.fromkeys("²³¹", "?")  # a footnote's mark is no digit
    | {"½": " 1/2 ", "¼": " 1/4 ", "¾": " 3/4 ", "º": "o", "ª": "o", "⁄": "/"}
)
_REWRITES = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"<-+>", " "),  # a sign's arrow to both sides
        (r"-{2,}", "-"),
        (r"(?<![a-z])([ap])\.(?:m\b| m\b(?!-[a-z]))", r"\1m"),  # but "6P M-F" has no "pm"
        (r"^pt(\d+h)?(?:(\d+)m)?$", lambda iso: f"{iso[1] or ''} {iso[2] + ' min' if iso[2] else ''}"),
        (r"(?<=\d)[.,]-(?= ?(?:€|eur|chf|/|$))", ""),
        (r"(?<=\d)€(\d\d)(?![\d:h-])", r".\1€"),
        (r"(?<=\d) ?: ?(?=(?:00|30|45)(?![\d.,]| ?(?:min|c)))", ":"),
        # "9 h 30" is a time, but "2 h 15-18" may be a limit and its hours.
        (r"(?<=\d) ?h ?(00|30|45|15(?! ?h? ?(?:-|a |bis|to)))(?!\d|[.,:]\d| ?m[in])", r"h\1"),
        (r"\b(de \d\d?) ?h 15\b", r"\1h15"),
        (r"(?<![\d:.-])(\d\d? ?h) (?=15 ?(?:-|a ))", r"\1 ? "),
    )
]
_ATOM = re.compile(
    r"""(?P<space>\s*)(?:
        (?P<ordinal>\d\d?)(?:st|nd|rd|th|ere?s?|res?|eme|e|o)\b
      | (?P<number>
            \d\d?:\d\d(?::\d\d)? | \d\d?h\d\d(?!\d) | \d+\.\d+ | (?<![\w.])\.\d+
          | \d+,\d+(?![\d:\]]|[,.]\d|h\d|\ ?(?:h|[ap]m?)?\ ?-\ ?\d|st|nd|rd|th) | \d+)
      | (?P<word>[a-z]+|\S)
    )(?P<dot>\.(?!\d)|(?<=[a-z])\.)?""",
    re.VERBOSE | re.ASCII,
)


class Atom(NamedTuple):
    text: str
    kind: str  # "number", "ordinal" or "word"; a sign is a word
    glued: bool  # no space before it
    dotted: bool  # a full stop after it


def plain(text: str) -> str:
    """With no capitals or accents, one kind of dash, and single spaces."""
    decomposed = unicodedata.normalize("NFKD", text.translate(_SIGNS)).casefold()
    text = " ".join("".join(letter for letter in decomposed if not unicodedata.combining(letter)).split())
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text.strip()


def atoms(plain_text: str) -> list[Atom]:
    found = []
    for match in _ATOM.finditer(plain_text):
        kind = next(kind for kind in ("ordinal", "number", "word") if match[kind])
        found.append(Atom(match[kind], kind, not match["space"], bool(match["dot"])))
    return found
