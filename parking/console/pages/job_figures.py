"""The numbers of an import, with their labels. An earlier release's job has fewer of them."""

from parking.models import Job

# The key, its label in a preview and afterwards, and whether to show a zero.
_CHANGES = (
    ("rows", "Rows", "Rows", False),
    ("spaces", "Spaces", "Spaces", True),
    ("added", "To add", "Added", True),
    ("kept", "To keep", "Kept", True),
    ("newly_replaced", "The map's, to replace", "The map's, replaced", True),
    ("joined", "Also in another source", "Also in another source", False),
    ("retired", "To retire", "Retired", True),
    ("held_back", "To hold back", "Held back", True),
    ("estimated", "Estimated spaces", "Estimated spaces", True),
)
_RULES = {"paid": "Paid", "limited": "With a time limit", "banned_at_times": "Banned at times"}


def changes(job: Job) -> list[tuple[str, int]]:
    result, previewed = job.result, job.state == Job.State.PREVIEW
    if result.get("replaced"):
        result = {"newly_replaced": result["replaced"]} | result
    return [
        (before if previewed else after, result[key])
        for key, before, after, even_zero in _CHANGES
        if key in result and (result[key] or even_zero)
    ]


def rules(job: Job) -> list[tuple[str, int]]:
    kinds = sorted(job.result.get("kinds", {}).items(), key=lambda kind: -kind[1])
    return [(label, job.result[key]) for key, label in _RULES.items() if key in job.result] + [
        (f"Kind: {kind.replace('_', ' ')}", count) for kind, count in kinds
    ]
