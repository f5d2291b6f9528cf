"""The answers that make up a CDS feed, and whether any is missing. No link is ever followed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from parking.importers.city.feeds import rates, times
from parking.importers.city.feeds.fields import field, listed

KINDS = ("zones", "policies", "spaces")
_NUMBER, _OFFSET = r"page(\[number\]|_?(number|num|no))?", r"\$?(offset|skip|start)|page\[offset\]"


@dataclass(frozen=True)
class Page:
    answer: dict[str, Any]

    @property
    def body(self) -> dict[str, Any]:
        data = self.answer.get("data", self.answer)
        return data if isinstance(data, dict) else {}

    def items(self, kind: str) -> list[dict[str, Any]]:
        """An answer for one id holds its object with no list around it."""
        key = next(
            (key for key in ("curb_space_id", "curb_zone_id", "curb_policy_id") if key in self.body), ""
        )
        return [self.body] if key.startswith(f"curb_{kind[:4]}") else listed(self.body.get(kind))

    @property
    def version(self) -> str:
        return str(field(self.answer, "version", otherwise=""))

    @cached_property
    def time_zone(self) -> str:
        return times.zone_or_utc(field(self.answer, "time_zone"))

    @cached_property
    def currency(self) -> str:
        return rates.currency_of(field(self.answer, "currency"))

    def link(self, name: str) -> str:
        links = self.answer.get("links") or self.body.get("links") or {}
        found = field(links, name, *["previous"] * (name == "prev"), otherwise="")
        return str((found.get("href") if isinstance(found, dict) else found) or "")


def pages_of(document: Any) -> list[Page]:
    """Each once."""
    pages: list[Page] = []
    for each in listed(document):
        for page in pages_of(each) if isinstance(each, list) else [Page(each)] * isinstance(each, dict):
            if page not in pages:
                pages.append(page)
    return pages


def are_whole(pages: Sequence[Page]) -> bool:
    return all(_whole([page for page in pages if kind in page.body], kind) for kind in KINDS)


def _whole(pages: list[Page], kind: str) -> bool:
    """A page need not say which it is, so its place is told from the links of them all."""
    pages = list({(_place(page.link("next")), _place(page.link("prev"))): page for page in pages}.values())
    nexts, prevs = ({_place(page.link(name)) for page in pages} - {""} for name in ("next", "prev"))
    ends = [page for page in pages if not page.link("next")]
    if not nexts:
        return not prevs and not any(_names_another(page) for page in pages)
    lasts = {_place(page.link("last")) for page in pages} - {""}
    if len(ends) != 1 or (prevs and all(page.link("prev") for page in pages)):
        return False
    if all(isinstance(place, tuple) for place in nexts):
        return _counted_through(pages, kind) and lasts <= {max(nexts)}
    return lasts <= nexts and _linked_through(pages, nexts, prevs)


def _names_another(page: Page) -> bool:
    """Whether a page with no neighbours is not also the first."""
    first = _place(page.link("first"))
    for place in {_place(page.link(name)) for name in ("self", "last")} - {"", first}:
        if isinstance(place, tuple) and not isinstance(first, tuple):
            if place[1] > (place[0] == "number"):
                return True
        elif first and place != page.link("self"):
            return True
    return False


def _counted_through(pages: list[Page], kind: str) -> bool:
    *before, end = sorted(pages, key=lambda page: (not page.link("next"), _place(page.link("next")) or ()))
    (how, *_), found = zip(*(_place(page.link("next")) for page in before), strict=True)
    if how == "offset":
        expected = list(accumulate(len(page.items(kind)) for page in before))
    else:
        expected = list(range(1, len(found) + 1))
    # Counting starts at 0 or at 1.
    first = _place(end.link("first"))
    starts = [first[1]] if isinstance(first, tuple) else [0, 1]
    previous = _place(end.link("prev"))
    return any([start + count for count in expected] == list(found) for start in starts) and not (
        isinstance(previous, tuple) and previous[1] >= found[-1]
    )


def _linked_through(pages: list[Page], nexts: set[Any], prevs: set[Any]) -> bool:
    """With cursors, a page's `prev` is the `next` of the page two before it, if they are of one kind."""
    if not nexts & prevs:
        return True
    second = prevs - nexts
    return len(second) == 1 and len(nexts - prevs) == 1 and _chain(pages, second.pop()) == len(pages)


def _chain(pages: list[Page], first: Any) -> int:
    """How many pages lead from the first to the end."""
    after = {_place(page.link("prev")): page for page in pages}
    chain = [after.pop(""), after.pop(first)] if "" in after else []
    while chain and (following := after.pop(_place(chain[-2].link("next")), None)):
        chain.append(following)
    return len(chain) if chain and not chain[-1].link("next") else 0


def _place(link: str) -> Any:
    """("number", n) or ("offset", n) where the link counts, or else the link."""
    try:
        query = parse_qsl(urlsplit(link).query)
    except ValueError:
        return link
    for how, pattern in (("number", _NUMBER), ("offset", _OFFSET)):
        for name, value in query:
            if re.fullmatch(pattern, name, re.IGNORECASE) and re.fullmatch("[0-9]{1,12}", value):
                return how, int(value)
    return link
