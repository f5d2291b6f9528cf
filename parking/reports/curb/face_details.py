"""What the map's popup says of one block face."""

from collections import Counter
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from parking.curb import face_names
from parking.occupancy.estimate import BASIS_WORDS
from parking.occupancy.evidence import Basis
from parking.reports.curb import scale
from parking.reports.curb.blocks import Blocks
from parking.reports.curb.map_layers import NO_PARKING, rate_words
from parking.reports.curb.terms import KIND_WORDS, Kind
from parking.rules import plain_words
from parking.rules.prices import Pricing


def of(blocks: Blocks, face: int) -> dict[str, Any]:
    region, terms, face_id = blocks.region, blocks.terms, int(blocks.estimate.face_ids[face])
    row = terms.mix[[face]]
    rule_sets = dict(zip(row.indices.tolist(), row.data.tolist(), strict=True))
    signs: Counter[str] = Counter()
    for at, spaces in rule_sets.items():
        sentences = plain_words.sentences(
            terms.rules[at], region.time_zone, terms.start_s, Pricing.of(region)
        )
        signs[". ".join(each.removesuffix(".") for each in sentences) + "."] += spaces
    return {
        "id": face_id,
        "name": face_names.of(region, [face_id])[0],
        "line": blocks.lines.coordinates([face])[0],
        "middle": blocks.lines.middle[face].tolist(),
        "spaces": _spaces(row.sum()),
        "rules": [
            f"{_spaces(count)}: {text}" if len(signs) > 1 else text for text, count in signs.most_common()
        ],
        "hours": [
            occupancy(blocks, face, hour) | {"terms": _terms(blocks, rule_sets, hour)} for hour in range(24)
        ],
    }


def occupancy(blocks: Blocks, face: int, hour: int) -> dict[str, Any]:
    if not blocks.open[face, hour]:
        return {"percent": NO_PARKING, "figure": _("No parking then"), "basis": ""}
    figures = blocks.estimate
    percent, low, high = (int(scale.percent(each[face, hour])) for each in figures[2:5])
    numbers, firm = {"percent": percent, "low": low, "high": high}, bool(figures.firm[face, hour])
    basis = _("Firm evidence: %(basis)s.") if firm else _("Thin evidence: %(basis)s.")
    return numbers | {
        "firm": firm,
        "figure": _("%(percent)d%% full, likely %(low)d to %(high)d%%") % numbers,
        "basis": basis % {"basis": BASIS_WORDS[Basis(figures.basis[face, hour])]},
    }


def _terms(blocks: Blocks, rule_sets: dict[int, int], hour: int) -> str:
    terms, found = blocks.terms, Counter[str]()
    for at, spaces in rule_sets.items():
        kind, rate = Kind(terms.kind[at, hour]), terms.rate[at, hour]
        if rate >= 0:
            found[rate_words(terms.rates[rate], terms.rates[rate])] += spaces
        else:
            found[_("Paid, price not known") if kind == Kind.PAID else str(KIND_WORDS[kind])] += spaces
    return "; ".join(
        f"{text} ({_spaces(count)})" if len(found) > 1 else text for text, count in found.most_common()
    )


def _spaces(count: int) -> str:
    return ngettext("%(count)d space", "%(count)d spaces", int(count)) % {"count": count}
