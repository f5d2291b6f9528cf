"""Changes to many spaces at once. Each asks first, and can be undone."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html

from parking.console.admin.bulk_change import log_steps, undo_link
from parking.console.pages.base import page
from parking.curb import aspects, bulk_changes
from parking.lib.errors import Refusal
from parking.models import RuleProfile, Space

_MOST_AT_ONCE = 20_000
_MOST_ROWS = 8


class KindForm(forms.Form):
    kind = forms.ChoiceField(
        choices=[*Space.Kind.choices, ("", "Whatever its rules say")], required=False, initial="general"
    )


class ProfileForm(forms.Form):
    profile = forms.ModelChoiceField(
        RuleProfile.objects.all(), label="Rules", required=False, empty_label="The imported ones"
    )


class ShiftForm(forms.Form):
    ahead_m = forms.FloatField(
        label="Metres ahead",
        min_value=-200,
        max_value=200,
        initial=0,
        help_text="With the traffic beside them; negative is back.",
    )
    outward_m = forms.FloatField(
        label="Metres outward",
        min_value=-30,
        max_value=30,
        initial=0,
        help_text="Away from the middle of the street.",
    )


@dataclass(frozen=True)
class _Action:
    title: str
    aspect: str
    effect: str
    form: type[forms.Form] | None = None
    values: dict[str, Any] = field(default_factory=dict)

    def run(self, request: HttpRequest, chosen: QuerySet[Space]) -> HttpResponse | None:
        ids = list(chosen.values_list("id", flat=True)[: _MOST_AT_ONCE + 1])
        if len(ids) > _MOST_AT_ONCE:
            messages.error(
                request, f"Choose at most {_MOST_AT_ONCE:,} spaces at a time. For more, use a zone."
            )
            return None
        confirmed = "confirmed" in request.POST
        form = self.form(request.POST if confirmed else None) if self.form else None
        if confirmed and request.POST.get("counted", str(len(ids))) != str(len(ids)):
            messages.warning(request, "The list has changed meanwhile. Check the number again.")
        elif confirmed and (form is None or form.is_valid()):
            try:
                self._apply(request, ids, form.cleaned_data if form else self.values)
                return None
            except Refusal as error:
                messages.error(request, str(error))
        return self._ask(request, ids, form)

    @transaction.atomic
    def _apply(self, request: HttpRequest, ids: list[int], values: dict[str, Any]) -> None:
        change, steps = bulk_changes.make(ids, self.aspect, values, self._named(values), request.user.pk)
        if not change:
            messages.info(request, "Nothing changed: the spaces were so already.")
            return
        log_steps(request.user.pk, change, f"Bulk change {change.pk}.", steps)
        same = f" Already so: {len(ids) - len(steps):,}." if len(steps) < len(ids) else ""
        text = f"Spaces changed: {len(steps):,}.{same}"
        messages.success(request, format_html("{} {}", text, undo_link(change)))

    def _named(self, values: dict[str, Any]) -> str:
        if self.aspect == "position":
            return "Move {ahead_m:g} m ahead and {outward_m:g} m outward".format(**values)
        new = values[self.aspect]
        words = aspects.wording(self.aspect)(getattr(new, "pk", new))
        return f"{self.title}: {words}" if self.form else self.title

    def _ask(self, request: HttpRequest, ids: list[int], form: forms.Form | None) -> HttpResponse:
        spaces = aspects.stored(ids)
        changing = spaces if form else bulk_changes.needing(spaces, self.values)
        same = len(spaces) - len(changing)
        hidden = sum(space.replaced or space.retired for space in changing) * (self.aspect != "retired")
        streets = Counter(space.face.street or "a street with no name" for space in changing)
        names = ", ".join(name for name, _ in streets.most_common(_MOST_ROWS))
        more = f" and {len(streets) - _MOST_ROWS:,} more" if len(streets) > _MOST_ROWS else ""
        notes = [
            streets and f"On {names}{more}.",
            hidden and f"Of these, {hidden:,} are retired, or lie beneath another source's space.",
            same and f"Already so, and left alone: {same:,}.",
            "You can undo this afterwards, under Bulk changes.",
        ]
        carried = [
            (key, value)
            for key in ("action", "select_across", "_selected_action")
            for value in request.POST.getlist(key)
        ]
        return page(
            request,
            "bulk_change",
            f"{self.title}: {len(ids):,} chosen",
            lead=f"{len(changing):,} space{'s' * (len(changing) != 1)} {self.effect}.",
            heading=f"{aspects.ASPECTS[self.aspect].label}, until now",
            tally=self._as_they_are(changing) if form else [],
            notes=list(filter(None, notes)),
            form=form,
            carried=[*carried, ("confirmed", "1"), ("counted", str(len(ids)))],
            back=request.get_full_path(),
            submit="Apply",
        )

    def _as_they_are(self, spaces: list[Space]) -> list[tuple[str, str]]:
        if self.aspect == "position":
            return []
        words, found = aspects.wording(self.aspect), Counter(map(aspects.ASPECTS[self.aspect].of, spaces))
        return [(words(value), f"{count:,}") for value, count in found.most_common()]


def _offered(name: str, action: _Action) -> Any:
    def run(model_admin: Any, request: HttpRequest, chosen: QuerySet[Space]) -> HttpResponse | None:
        return action.run(request, chosen)

    run.__name__ = name
    return admin.action(run, description=action.title, permissions=["change"])


ACTIONS = [
    _offered(name, action)
    for name, action in {
        "change_kind": _Action("Change the kind", "kind", "will get the kind below", KindForm),
        "change_rules": _Action("Change the rules", "profile", "will get the rules below", ProfileForm),
        "move": _Action("Move", "position", "will be moved as below", ShiftForm),
        "close": _Action(
            "Close", "closed", "will be closed, and not offered to drivers", values={"closed": True}
        ),
        "reopen": _Action("Reopen", "closed", "will be reopened", values={"closed": False}),
        "retire": _Action(
            "Retire", "retired", "will be retired, whatever later imports say", values={"retired": True}
        ),
        "restore": _Action("Bring back", "retired", "will be brought back", values={"retired": False}),
    }.items()
]
