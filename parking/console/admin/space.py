from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console import drawing, space_status
from parking.console.admin.base import ImportedAdmin
from parking.console.admin.space_actions import ACTIONS
from parking.console.drawing import ShapeField
from parking.console.pages.wording import named
from parking.curb import editing, space_search
from parking.lib.errors import Refusal
from parking.lib.geo import Point
from parking.models import Space
from parking.reports.statistics import suspects
from parking.rules import week

_EDITS = ("kind", "profile", "closed", "retired")


class SpaceForm(forms.ModelForm):
    position = ShapeField(
        "Point",
        label=gettext_lazy("Position"),
        help_text=gettext_lazy("To move the space, place a new marker, or edit and drag this one."),
    )
    retired = forms.BooleanField(
        label=gettext_lazy("Retired"),
        required=False,
        help_text=gettext_lazy("For a space that does not exist. Its history stays."),
    )

    class Meta:
        model = Space
        fields = ["kind", "profile", "closed"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        point = {"type": "Point", "coordinates": [self.instance.lon, self.instance.lat]}
        self.initial = {**self.initial, "position": point, "retired": self.instance.retired}

    def clean_position(self) -> Point:
        lon, lat = self.cleaned_data["position"]["coordinates"]
        if (point := Point(lat, lon)) != self.instance.point:
            try:
                editing.check_move(self.instance, point)
            except Refusal as error:
                raise forms.ValidationError(str(error)) from None
        return point


class Status(admin.SimpleListFilter):
    title, parameter_name = gettext_lazy("status just now"), "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[Any]:
        return list(reversed(space_status.LABELS.items()))

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        status = self.value() or ""
        return (
            space_status.having(queryset, status, timezone.now())
            if status in space_status.LABELS
            else queryset
        )


class Trouble(admin.SimpleListFilter):
    title, parameter_name = gettext_lazy("trouble"), "trouble"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [
            ("suspect", _("May not exist")),
            ("unreadable", _("Rules cannot be read")),
            ("unreachable", _("Cannot be reached")),
        ]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == "suspect":
            return suspects.among(queryset)
        narrowed = {
            "unreadable": queryset.exclude(rule_set__unreadable=""),
            "unreachable": queryset.filter(reachable=False),
        }
        return narrowed[self.value() or ""].current() if self.value() in narrowed else queryset


def _kind_words(kind: str) -> str:
    return str(dict(Space.Kind.choices).get(kind) or capfirst(named(kind)))


class Kind(admin.SimpleListFilter):
    title, parameter_name = gettext_lazy("kind"), "kind__exact"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        found = space_search.kinds_by_rules(model_admin.get_queryset(request)).values()
        return [(kind, _kind_words(kind)) for kind in dict.fromkeys([*Space.Kind.values, *sorted(found)])]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return space_search.of_kind(queryset, kind) if (kind := self.value()) else queryset


@admin.register(Space)
class SpaceAdmin(ImportedAdmin):
    form = SpaceForm
    change_list_template = "staff/space_list.html"
    list_display = ["id", "face", "region", "status", "rules", "real_kind", "external_id", "estimated"]
    list_filter = [
        "region",
        "zones",
        Status,
        Trouble,
        Kind,
        "closed",
        "estimated",
        ("retired_at", admin.EmptyFieldListFilter),
    ]
    list_select_related = ["face", "region", "rule_set"]
    search_fields = ["face__street"]  # only to show the box
    search_help_text = gettext_lazy("A street, the city's id of a space, or its id here.")
    readonly_fields = [
        "where",
        "status",
        "unread",
        "layers",
        "dataset",
        "external_id",
        "source",
        "estimated",
        "rules_in_force",
        "history",
    ]
    actions = ACTIONS

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        editable = (
            [*_EDITS, "position"] if self.has_change_permission(request, obj) else ["real_kind", "on_the_map"]
        )
        return [
            "where",
            "status",
            *(["unread"] if obj and obj.rule_set.unreadable else []),
            "history",
            "rules_in_force",
            *editable,
            "source",
            "dataset",
            "external_id",
            "estimated",
            "layers",
        ]

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        """What the words mean depends on the region, but on no other filter."""
        if not search_term.strip():
            return queryset, False
        among: Any = self.get_queryset(request)
        if region := request.GET.get("region__id__exact"):
            among = among.filter(region=region)
        return queryset.filter(space_search.matching(among, search_term)), False

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if form.cleaned_data["position"] != obj.point:
            editing.move_to(obj, form.cleaned_data["position"])
        editing.change(
            [obj], **{name: form.cleaned_data[name] for name in _EDITS if name in form.changed_data}
        )

    @admin.display(description=gettext_lazy("Status"))
    def status(self, space: Space) -> str:
        return str(space_status.LABELS[space_status.of(space, timezone.now())])

    @admin.display(description=gettext_lazy("Rules in force"), ordering="rule_set")
    def rules(self, space: Space) -> str:
        """As text, which wraps in a list where a related row's name does not."""
        return str(space.rule_set)

    @admin.display(description=gettext_lazy("Kind"))
    def real_kind(self, space: Space) -> str:
        return _kind_words(space_search.kind_of(space))

    @admin.display(description=gettext_lazy("Position"))
    def on_the_map(self, space: Space) -> str:
        return drawing.shown(space.region, {"type": "Point", "coordinates": [space.lon, space.lat]})

    @admin.display(description=gettext_lazy("Held back by"))
    def unread(self, space: Space) -> str:
        texts = format_html_join("", "<div>“{}”</div>", ([text] for text in space.rule_set.rules.unread))
        return format_html(
            '{}<a href="{}?region={}">{}</a>',
            texts,
            reverse("admin:review"),
            space.region.slug,
            _("It is not offered until staff say what this means."),
        )

    @admin.display(description=gettext_lazy("Other sources"))
    def layers(self, space: Space) -> str:
        beneath = Space.objects.filter(covered_by=space, vanished=False).order_by("id")
        context = {
            "above": None if space.vanished else space.covered_by_id,
            "beneath": beneath.select_related("dataset", "imported_rule_set"),
        }
        return render_to_string("staff/space_layers.html", context)

    @admin.display(description=gettext_lazy("Where"))
    def where(self, space: Space) -> str:
        return format_html(
            '{}, {} · <a href="{}?space={}">{}</a> · <a href="{}?face__id__exact={}">{}</a>',
            *(
                space.face,
                space.region,
                reverse("admin:map"),
                space.pk,
                _("On the live map"),
                reverse("admin:parking_space_changelist"),
                space.face_id,
                _("All spaces on this side of the block"),
            ),
        )

    @admin.display(description=gettext_lazy("Rules in force"))
    def rules_in_force(self, space: Space) -> str:
        if space.rule_set.unreadable:  # a week of the rest would look like a promise
            return str(space.rule_set)
        return format_html(
            "{}{}",
            space.rule_set,
            render_to_string("staff/week.html", {"week": week.bands(space.rule_set.rules)}),
        )

    @admin.display(description=gettext_lazy("Seen lately"))
    def history(self, space: Space) -> str:
        return render_to_string(
            "staff/sightings.html", {"space": space, "sightings": space.observations.order_by("-at")[:10]}
        )
