"""The list of bulk changes, and undoing one."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.contrib import admin, messages
from django.contrib.humanize.templatetags.humanize import intcomma
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console import change_log, time_zone
from parking.console.admin.base import ReadOnlyAdmin
from parking.console.pages.base import page
from parking.curb import aspects, bulk_changes
from parking.lib.errors import Refusal
from parking.models.bulk_change import BulkChange

_MOST_LINKS = 50


def undo_link(change: BulkChange) -> str:
    return format_html('<a href="{}">{}</a>', reverse("admin:bulk-undo", args=[change.pk]), _("Undo"))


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
        return [(_("Position: each space's own history has both."), intcomma(len(pairs)))] if pairs else []
    label, words = aspects.ASPECTS[aspect].label, aspects.wording(aspect)
    return [
        (change_log.difference(label, words(old), words(new)), intcomma(count))
        for (old, new), count in Counter(pairs).most_common()
    ]


def and_more(count: int) -> str:
    return " " + _("and %(count)s more") % {"count": intcomma(count)} if count > 0 else ""


def _links(ids: Sequence[int]) -> str:
    shown = ((reverse("admin:parking_space_change", args=[pk]), pk) for pk in ids[:_MOST_LINKS])
    return format_html(
        "{}{}", format_html_join(", ", '<a href="{}">{}</a>', shown), and_more(len(ids) - _MOST_LINKS)
    )


@admin.register(BulkChange)
class BulkChangeAdmin(ReadOnlyAdmin):
    list_select_related = ["made_by", "undone_by", "region"]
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
        change = get_object_or_404(self.get_queryset(request).defer(None), pk=pk)
        if request.method != "POST" and not change.undone_at:
            return self._ask(request, change)
        try:
            with transaction.atomic():
                steps = bulk_changes.undo(change, request.user.pk)
                log_steps(request.user.pk, change, _("Bulk change %(id)s undone.") % {"id": change.pk}, steps)
        except Refusal as error:
            messages.error(request, str(error))
        else:
            messages.success(
                request, _("Undone. Spaces put back: %(count)s.") % {"count": intcomma(len(steps))}
            )
            if alone := change.left_alone:
                text = _(
                    "Spaces left alone, as they or their old places have changed since: {count}. "
                    "Their ids: {ids}."
                )
                messages.warning(request, format_html(text, count=intcomma(len(alone)), ids=_links(alone)))
        listed = "bulkchange" if self.has_view_permission(request) else "space"
        return redirect(f"admin:parking_{listed}_changelist")

    def _ask(self, request: HttpRequest, change: BulkChange) -> HttpResponse:
        steps = bulk_changes.undoable(change, aspects.stored(pk for pk, _old, _new in change.values))
        alone = change.count - len(steps)
        return page(
            request,
            "bulk_change",
            _("Undo “%(change)s”?") % {"change": change},
            lead=_("Spaces to put back: %(count)s.") % {"count": intcomma(len(steps))},
            heading=_("What will change"),
            tally=_tally(change.aspect, [(step.old, step.new) for step in steps]),
            notes=[_("Changed again since, and so left alone: %(count)s.") % {"count": intcomma(alone)}]
            if alone
            else [],
            back=reverse("admin:parking_space_changelist"),
            submit=_("Undo"),
        )

    def _undoing(self, request: HttpRequest) -> str:
        return "offer" if request.user.has_perm("parking.change_space") else "undone"

    @admin.display(description=gettext_lazy("Undo"))
    def offer(self, change: BulkChange) -> str:
        return self.undone(change) if change.undone_at else undo_link(change)

    @admin.display(description=gettext_lazy("Undone"))
    def undone(self, change: BulkChange) -> str:
        if not change.undone_at:
            return _("No")
        facts = {"user": change.undone_by, "time": time_zone.written(change.undone_at, change.region)}
        if alone := len(change.left_alone):
            return _("Undone by %(user)s, %(time)s; %(count)s left alone") % (
                facts | {"count": intcomma(alone)}
            )
        return _("Undone by %(user)s, %(time)s") % facts

    @admin.display(description=gettext_lazy("What"))
    def what(self, change: BulkChange) -> str:
        pairs = [(old, new) for _pk, old, new in change.values]
        return format_html_join(
            "",
            "<div>{} {}: {}</div>",
            ((text, _("Spaces"), count) for text, count in _tally(change.aspect, pairs)),
        )

    @admin.display(description=gettext_lazy("Spaces"))
    def spaces(self, change: BulkChange) -> str:
        return _links([pk for pk, _old, _new in change.values])

    @admin.display(description=gettext_lazy("Spaces left alone"))
    def spaces_left_alone(self, change: BulkChange) -> str:
        return _links(change.left_alone)
