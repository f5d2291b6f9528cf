"""Changes to many spaces at once. Each asks first, and can be undone."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.humanize.templatetags.humanize import intcomma
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext_lazy

from parking.console import access
from parking.console.admin.bulk_change import and_more, log_steps, undo_link
from parking.console.pages.base import page
from parking.curb import aspects, bulk_changes
from parking.lib.errors import Refusal
from parking.models import RuleProfile, Space

_MOST_AT_ONCE = 20_000
_MOST_ROWS = 8


class KindForm(forms.Form):
    kind = forms.ChoiceField(
        label=gettext_lazy("Kind"),
        choices=[*Space.Kind.choices, ("", gettext_lazy("Whatever its rules say"))],
        required=False,
        initial="general",
    )


class ProfileForm(forms.Form):
    profile = forms.ModelChoiceField(
        RuleProfile.objects.all(),
        label=gettext_lazy("Rules"),
        required=False,
        empty_label=gettext_lazy("The imported ones"),
    )


class ShiftForm(forms.Form):
    ahead_m = forms.FloatField(
        label=gettext_lazy("Metres ahead"),
        min_value=-200,
        max_value=200,
        initial=0,
        help_text=gettext_lazy("With the traffic beside them; negative is back."),
    )
    outward_m = forms.FloatField(
        label=gettext_lazy("Metres outward"),
        min_value=-30,
        max_value=30,
        initial=0,
        help_text=gettext_lazy("Away from the middle of the street."),
    )


@dataclass(frozen=True)
class _Action:
    title: Any
    aspect: str
    effect: Any  # a sentence for each number of spaces
    form: type[forms.Form] | None = None
    values: dict[str, Any] = field(default_factory=dict)

    def run(self, request: HttpRequest, chosen: QuerySet[Space]) -> HttpResponse | None:
        ids = list(chosen.values_list("id", flat=True)[: _MOST_AT_ONCE + 1])
        if len(ids) > _MOST_AT_ONCE:
            messages.error(
                request,
                _("Choose at most %(count)s spaces at a time. For more, use a zone.")
                % {"count": intcomma(_MOST_AT_ONCE)},
            )
            return None
        confirmed = "confirmed" in request.POST
        form = (
            access.narrowed(request.user, self.form(request.POST if confirmed else None))
            if self.form
            else None
        )
        if confirmed and request.POST.get("counted", str(len(ids))) != str(len(ids)):
            messages.warning(request, _("The list has changed meanwhile. Check the number again."))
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
            messages.info(request, _("Nothing changed: the spaces were so already."))
            return
        log_steps(request.user.pk, change, _("Bulk change %(id)s.") % {"id": change.pk}, steps)
        text = _("Spaces changed: %(count)s.") % {"count": intcomma(len(steps))}
        if same := len(ids) - len(steps):
            text += " " + _("Already so: %(count)s.") % {"count": intcomma(same)}
        messages.success(request, format_html("{} {}", text, undo_link(change)))

    def _named(self, values: dict[str, Any]) -> str:
        if self.aspect == "position":
            return _("Move %(ahead_m)g m ahead and %(outward_m)g m outward") % values
        new = values[self.aspect]
        words = aspects.wording(self.aspect)(getattr(new, "pk", new))
        return f"{self.title}: {words}" if self.form else str(self.title)

    def _ask(self, request: HttpRequest, ids: list[int], form: forms.Form | None) -> HttpResponse:
        spaces = aspects.stored(ids)
        changing = spaces if form else bulk_changes.needing(spaces, self.values)
        same = len(spaces) - len(changing)
        hidden = sum(space.replaced or space.retired for space in changing) * (self.aspect != "retired")
        streets = Counter(space.face.street or _("a street with no name") for space in changing)
        names = ", ".join(name for name, _count in streets.most_common(_MOST_ROWS))
        notes = [
            streets and _("On %(streets)s.") % {"streets": names + and_more(len(streets) - _MOST_ROWS)},
            hidden
            and _("Of these, %(count)s are retired, or lie beneath another source's space.")
            % {"count": intcomma(hidden)},
            same and _("Already so, and left alone: %(count)s.") % {"count": intcomma(same)},
            _("You can undo this afterwards, under Bulk changes."),
        ]
        carried = [
            (key, value)
            for key in ("action", "select_across", "_selected_action")
            for value in request.POST.getlist(key)
        ]
        return page(
            request,
            "bulk_change",
            _("%(action)s: %(count)s chosen") % {"action": self.title, "count": intcomma(len(ids))},
            lead=self.effect % {"number": len(changing), "count": intcomma(len(changing))},
            heading=_("%(aspect)s, until now") % {"aspect": aspects.ASPECTS[self.aspect].label},
            tally=self._as_they_are(changing) if form else [],
            notes=list(filter(None, notes)),
            form=form,
            carried=[*carried, ("confirmed", "1"), ("counted", str(len(ids)))],
            back=request.get_full_path(),
            submit=_("Apply"),
        )

    def _as_they_are(self, spaces: list[Space]) -> list[tuple[str, str]]:
        if self.aspect == "position":
            return []
        words, found = aspects.wording(self.aspect), Counter(map(aspects.ASPECTS[self.aspect].of, spaces))
        return [(words(value), intcomma(count)) for value, count in found.most_common()]


def _offered(name: str, action: _Action) -> Any:
    def run(model_admin: Any, request: HttpRequest, chosen: QuerySet[Space]) -> HttpResponse | None:
        return action.run(request, chosen)

    run.__name__ = name
    return admin.action(run, description=action.title, permissions=["change"])


ACTIONS = [
    _offered(name, action)
    for name, action in {
        "change_kind": _Action(
            gettext_lazy("Change the kind"),
            "kind",
            ngettext_lazy(
                "%(count)s space will get the kind below.",
                "%(count)s spaces will get the kind below.",
                "number",
            ),
            KindForm,
        ),
        "change_rules": _Action(
            gettext_lazy("Change the rules"),
            "profile",
            ngettext_lazy(
                "%(count)s space will get the rules below.",
                "%(count)s spaces will get the rules below.",
                "number",
            ),
            ProfileForm,
        ),
        "move": _Action(
            gettext_lazy("Move"),
            "position",
            ngettext_lazy(
                "%(count)s space will be moved as below.",
                "%(count)s spaces will be moved as below.",
                "number",
            ),
            ShiftForm,
        ),
        "close": _Action(
            gettext_lazy("Close"),
            "closed",
            ngettext_lazy(
                "%(count)s space will be closed, and not offered to drivers.",
                "%(count)s spaces will be closed, and not offered to drivers.",
                "number",
            ),
            values={"closed": True},
        ),
        "reopen": _Action(
            gettext_lazy("Reopen"),
            "closed",
            ngettext_lazy(
                "%(count)s space will be reopened.", "%(count)s spaces will be reopened.", "number"
            ),
            values={"closed": False},
        ),
        "retire": _Action(
            gettext_lazy("Retire"),
            "retired",
            ngettext_lazy(
                "%(count)s space will be retired, whatever later imports say.",
                "%(count)s spaces will be retired, whatever later imports say.",
                "number",
            ),
            values={"retired": True},
        ),
        "restore": _Action(
            gettext_lazy("Bring back"),
            "retired",
            ngettext_lazy(
                "%(count)s space will be brought back.", "%(count)s spaces will be brought back.", "number"
            ),
            values={"retired": False},
        ),
    }.items()
]
