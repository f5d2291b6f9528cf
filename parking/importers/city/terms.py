"""The rules of one row of a table. What cannot be read is kept as text for the driver."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from opening_hours import validate

from parking.importers.city import signs, vocabulary
from parking.rules.rule import LOADING, Rule, Rules, permit

FIELDS = (
    "kind",
    "paid",
    "hours",
    "max_stay",
    "disabled",
    "charging",
    "loading",
    "permit",
    "ban",
    "timed_kind",
    "timed_hours",
    "notes",
)
_LONGEST_NOTE = 300


class _Terms:
    def __init__(self, cells: Mapping[str, list[str]], meaning: Callable[[str], str], metered: bool) -> None:
        self._cells = {name: [cell for cell in cells.get(name, ()) if cell] for name in FIELDS}
        self._meaning, self.rules, self.notes = meaning, list[Rule](), list(self._cells["notes"])
        kind, _, only_when = self._cell("kind").partition("@")
        self.kind = meaning(kind.strip()) if kind else ""
        if kind and (not self.kind or _is_mixed(kind)):
            self.notes.append(kind)
        self._set_aside("kind", self.kind, self._whens(only_when) if only_when else [""])
        for user in ("disabled", "charging", "loading"):
            if vocabulary.is_yes(self._cell(user)):
                self._set_aside(user, user, [""])
        self._timed()
        for text in self._cells["ban"]:
            if not vocabulary.is_no(text):
                self.rules += [
                    Rule("ban", when, allowed=False)
                    for when in self._whens(text, "No parking: ", otherwise=[])
                ]
        self._fee_and_limit(metered)

    def _cell(self, name: str) -> str:
        return next(iter(self._cells[name]), "")

    def _whens(self, text: str, label: str = "", otherwise: list[str] | None = None) -> list[str]:
        """Times that cannot be read become a note, and by default count as always."""
        if found := signs.read(text):
            return [span.when for sign in found for span in sign.spans]
        if (
            len(text) < _LONGEST_NOTE
            and '"' not in text
            and "SH" not in text
            and validate(plain := text.strip(" ()"))
        ):
            return [plain]
        self.notes.append(label + text.strip())
        return [""] if otherwise is None else otherwise

    def _set_aside(self, layer: str, meaning: str, whens: list[str]) -> None:
        zones = re.findall(
            r"\b(?:[A-Z]{1,3}\d{0,3}|\d{1,4}[A-Z]?)\b(?![-:])", self._cell("permit").split(" Mo")[0]
        ) or [self._cell("permit")]
        users = {
            "residents": tuple(permit(zone or "residents") for zone in zones),
            **{user: (user,) for user in ("disabled", "charging", "loading", "reserved")},
            **dict.fromkeys(("no_parking", "removed", "out_of_service"), ()),
        }.get(meaning)
        if users is not None:
            self.rules += [Rule(layer, when, users) for when in whens if users]
            self.rules += [Rule(layer, when, allowed=False) for when in whens]

    def _timed(self) -> None:
        if kind := self._cell("timed_kind"):
            meaning, times = self._meaning(kind), self._cell("timed_hours")
            whens = self._whens(times, f"{kind}: ") if times else [""]
            self._set_aside("timed", meaning, whens)
            self.rules += [Rule("fee", when, paid=True) for when in whens if meaning == "paid"]
            self.notes += [] if meaning else [f"{kind} {times}"]

    def _fee_and_limit(self, metered: bool) -> None:
        fee, times = self._cell("paid"), self._cell("hours")
        paid = not vocabulary.is_no(fee) if fee else self.kind == "paid" or metered
        if not times and re.search(r"\d ?(-|bis|to) ?\d", fee) and (found := signs.read(fee)):
            times = fee
        found = signs.read(times) if times else None
        if times and not found:
            self.notes.append(times)
        whens = [span.when for sign in found or () for span in sign.spans] or [""]
        for sign in found or ():
            if sign.commercial:
                self._set_aside("commercial", LOADING, [span.when for span in sign.spans])
            elif sign.max_stay_minutes:
                self.rules += [
                    Rule("limit", span.when, max_stay_minutes=sign.max_stay_minutes) for span in sign.spans
                ]
        self.rules += [Rule("fee", when, paid=True) for when in whens if paid or self.kind == "paid"]
        for text in self._cells["max_stay"]:
            self._limit(text, whens)

    def _limit(self, text: str, whens: list[str]) -> None:
        if vocabulary.is_no(text):
            return
        if re.fullmatch(r"[0-9]{2,4}", text):
            text += " min"
        found = signs.read(text)
        if not found or not all(sign.max_stay_minutes for sign in found):
            self.notes.append(f"Longest stay: {text}")
            return
        for sign in found:
            own = [span.when for span in sign.spans]
            self.rules += [
                Rule("maxstay", when, max_stay_minutes=sign.max_stay_minutes)
                for when in (own if any(own) else whens)
            ]


def _is_mixed(kind: str) -> bool:
    meanings = vocabulary.meanings_of(kind)
    return len(meanings) > 1 and ("no_parking" in meanings or len(set(meanings) - {"general"}) > 1)


def rules_of(cells: Mapping[str, list[str]], meaning: Callable[[str], str], metered: bool) -> Rules:
    terms = _Terms(cells, meaning, metered)
    notes = "; ".join(dict.fromkeys(" ".join(note.split()) for note in terms.notes))[:_LONGEST_NOTE]
    stated = bool(terms.rules or terms.kind or any(cells.get("paid", ())))
    return replace(Rules(tuple(dict.fromkeys(terms.rules)), known=stated and not notes), notes=notes)
