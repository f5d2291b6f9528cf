"""The numbers of an import, with their labels. An earlier release's job has fewer of them."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console.pages.wording import named
from parking.models import Job

# The key, its label in a preview and afterwards, and whether to show a zero.
_CHANGES = (
    ("rows", gettext_lazy("Rows"), gettext_lazy("Rows"), False),
    ("spaces", gettext_lazy("Spaces"), gettext_lazy("Spaces"), True),
    ("added", gettext_lazy("To add"), gettext_lazy("Added"), True),
    ("kept", gettext_lazy("To keep"), gettext_lazy("Kept"), True),
    ("newly_replaced", gettext_lazy("The map's, to replace"), gettext_lazy("The map's, replaced"), True),
    ("joined", gettext_lazy("Also in another source"), gettext_lazy("Also in another source"), False),
    ("retired", gettext_lazy("To retire"), gettext_lazy("Retired"), True),
    ("held_back", gettext_lazy("To hold back"), gettext_lazy("Held back"), True),
    ("estimated", gettext_lazy("Estimated spaces"), gettext_lazy("Estimated spaces"), True),
)
_RULES = {
    "paid": gettext_lazy("Paid"),
    "limited": gettext_lazy("With a time limit"),
    "banned_at_times": gettext_lazy("Banned at times"),
}


def changes(job: Job) -> list[tuple[str, int]]:
    result, previewed = job.result, job.state == Job.State.PREVIEW
    if result.get("replaced"):
        result = {"newly_replaced": result["replaced"]} | result
    return [
        (str(before if previewed else after), result[key])
        for key, before, after, even_zero in _CHANGES
        if key in result and (result[key] or even_zero)
    ]


def rules(job: Job) -> list[tuple[str, int]]:
    kinds = sorted(job.result.get("kinds", {}).items(), key=lambda kind: -kind[1])
    return [(str(label), job.result[key]) for key, label in _RULES.items() if key in job.result] + [
        (_("Kind: %(kind)s") % {"kind": named(kind)}, count) for kind, count in kinds
    ]
