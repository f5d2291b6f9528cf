"""The list of bulk changes, and undoing one."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join

from parking.console import change_log
from parking.console.admin.base import ReadOnlyAdmin
from parking.console.pages.base import page
from parking.curb import aspects, bulk_changes
from parking.lib.errors import Refusal
from parking.models.bulk_change import BulkChange

_MOST_LINKS = 50


def undo_link(change: BulkChange) -> str:
    return format_html('<a href="{}">Undo</a>', reverse("admin:bulk-undo", args=[change.pk]))


def log_steps(user_id: Any, change: BulkChange, opening: str, steps: Sequence[bulk_changes.Step]) -> None:
    label, words = aspects.ASPECTS[change.aspect].label, aspects.wording(change.aspect)
    change_log.log_each(
        user_id,
        (
            (space, f"{opening} {change_log.difference(label, words(old), words(new))}")
            for space, old, new in steps
        ),
    )


def _tally(aspect: str, pairs: Sequence[tuple[Any, Any]]) -> list[tuple[str, str]]:
    """Each distinct change with its number of spaces."""
    if aspect == "position":
        return [("Position: each space's own history has both.", f"{len(pairs):,}")] if pairs else []
    label, words = aspects.ASPECTS[aspect].label, aspects.wording(aspect)
    return [
        (change_log.difference(label, words(old), words(new)), f"{count:,}")
        for (old, new), count in Counter(pairs).most_common()
    ]


def _links(ids: Sequence[int]) -> str:
    shown = ((reverse("admin:parking_space_change", args=[pk]), pk) for pk in ids[:_MOST_LINKS])
    more = f" and {len(ids) - _MOST_LINKS:,} more" if len(ids) > _MOST_LINKS else ""
    return format_html("{}{}", format_html_join(", ", '<a href="{}">{}</a>', shown), more)


@admin.register(BulkChange)
class BulkChangeAdmin(ReadOnlyAdmin):
    list_select_related = ["made_by", "undone_by"]
    search_fields = ["title"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[BulkChange]:
        return super().get_queryset(request).defer("values")

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return ["title", "count", "made_by", "made_at", self._undoing(request)]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        alone = ["spaces_left_alone"] if obj and obj.left_alone else []
        return ["title", "made_by", "made_at", "what", "spaces", self._undoing(request), *alone]

    def get_urls(self) -> list[URLPattern]:
        return [
            path("<int:pk>/undo/", self.admin_site.admin_view(self.undo), name="bulk-undo"),
            *super().get_urls(),
        ]

    def undo(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not request.user.has_perm("parking.change_space"):
            raise PermissionDenied
        change = get_object_or_404(BulkChange, pk=pk)
        if request.method != "POST" and not change.undone_at:
            return self._ask(request, change)
        try:
            with transaction.atomic():
                steps = bulk_changes.undo(change, request.user.pk)
                log_steps(request.user.pk, change, f"Bulk change {change.pk} undone.", steps)
        except Refusal as error:
            messages.error(request, str(error))
        else:
            messages.success(request, f"Undone. Spaces put back: {len(steps):,}.")
            if alone := change.left_alone:
                text = "Spaces left alone, as they or their old places have changed since: {}. Their ids: {}."
                messages.warning(request, format_html(text, f"{len(alone):,}", _links(alone)))
        listed = "bulkchange" if self.has_view_permission(request) else "space"
        return redirect(f"admin:parking_{listed}_changelist")

    def _ask(self, request: HttpRequest, change: BulkChange) -> HttpResponse:
        steps = bulk_changes.undoable(change, aspects.stored(pk for pk, _, _ in change.values))
        alone = change.count - len(steps)
        return page(
            request,
            "bulk_change",
            f"Undo “{change}”?",
            lead=f"Spaces to put back: {len(steps):,}.",
            heading="What will change",
            tally=_tally(change.aspect, [(step.old, step.new) for step in steps]),
            notes=[f"Changed again since, and so left alone: {alone:,}."] if alone else [],
            back=reverse("admin:parking_space_changelist"),
            submit="Undo",
        )

    def _undoing(self, request: HttpRequest) -> str:
        return "offer" if request.user.has_perm("parking.change_space") else "undone"

    @admin.display(description="Undo")
    def offer(self, change: BulkChange) -> str:
        return self.undone(change) if change.undone_at else undo_link(change)

    def undone(self, change: BulkChange) -> str:
        if not change.undone_at:
            return "No"
        alone = f"; {len(change.left_alone):,} left alone" if change.left_alone else ""
        return f"Undone by {change.undone_by}, {timezone.localtime(change.undone_at):%d %b %Y, %H:%M}{alone}"

    def what(self, change: BulkChange) -> str:
        pairs = [(old, new) for _, old, new in change.values]
        return format_html_join("", "<div>{} Spaces: {}</div>", _tally(change.aspect, pairs))

    def spaces(self, change: BulkChange) -> str:
        return _links([pk for pk, _, _ in change.values])

    def spaces_left_alone(self, change: BulkChange) -> str:
        return _links(change.left_alone)
