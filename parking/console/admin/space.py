from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join

from parking.console import space_status
from parking.console.admin.base import ImportedAdmin
from parking.console.admin.space_actions import ACTIONS
from parking.console.drawing import ShapeField
from parking.curb import editing
from parking.lib.errors import Refusal
from parking.lib.geo import Point
from parking.models import Space
from parking.reports.statistics import suspects
from parking.rules import week

_EDITS = ("kind", "profile", "closed", "retired")


class SpaceForm(forms.ModelForm):
    position = ShapeField(
        "Point", help_text="To move the space, place a new marker, or edit and drag this one."
    )
    retired = forms.BooleanField(
        required=False, help_text="For a space that does not exist. Its history stays."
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
    title, parameter_name = "status just now", "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return list(reversed(space_status.LABELS.items()))

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        status = self.value() or ""
        return (
            space_status.having(queryset, status, timezone.now())
            if status in space_status.LABELS
            else queryset
        )


class Trouble(admin.SimpleListFilter):
    title, parameter_name = "trouble", "trouble"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [
            ("suspect", "May not exist"),
            ("unreadable", "Rules cannot be read"),
            ("unreachable", "Cannot be reached"),
        ]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        if self.value() == "suspect":
            return suspects.among(queryset)
        narrowed = {
            "unreadable": queryset.exclude(rule_set__unreadable=""),
            "unreachable": queryset.filter(reachable=False),
        }
        return narrowed[self.value() or ""].current() if self.value() in narrowed else queryset


@admin.register(Space)
class SpaceAdmin(ImportedAdmin):
    form = SpaceForm
    change_list_template = "staff/space_list.html"
    list_display = ["id", "face", "region", "status", "rules", "kind", "estimated"]
    list_filter = [
        "region",
        "zones",
        Status,
        Trouble,
        "kind",
        "closed",
        "estimated",
        ("retired_at", admin.EmptyFieldListFilter),
    ]
    list_select_related = ["face", "region", "rule_set"]
    search_fields = ["face__street", "=id"]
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
        editable = [*_EDITS, "position"] if self.has_change_permission(request, obj) else []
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

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if form.cleaned_data["position"] != obj.point:
            editing.move_to(obj, form.cleaned_data["position"])
        editing.change(
            [obj], **{name: form.cleaned_data[name] for name in _EDITS if name in form.changed_data}
        )

    def status(self, space: Space) -> str:
        return space_status.LABELS[space_status.of(space, timezone.now())]

    @admin.display(description="Rules in force", ordering="rule_set")
    def rules(self, space: Space) -> str:
        """As text, which wraps in a list where a related row's name does not."""
        return str(space.rule_set)

    @admin.display(description="Held back by")
    def unread(self, space: Space) -> str:
        texts = format_html_join("", "<div>“{}”</div>", ([text] for text in space.rule_set.rules.unread))
        return format_html(
            '{}It is not offered until staff <a href="{}">say what this means</a>.',
            texts,
            reverse("admin:review"),
        )

    @admin.display(description="Other sources")
    def layers(self, space: Space) -> str:
        beneath = Space.objects.filter(covered_by=space, vanished=False).order_by("id")
        context = {
            "above": None if space.vanished else space.covered_by_id,
            "beneath": beneath.select_related("dataset", "imported_rule_set"),
        }
        return render_to_string("staff/space_layers.html", context)

    def where(self, space: Space) -> str:
        return format_html(
            (
                '{}, {} · <a href="{}?space={}">On the live map</a> · <a '
                'href="{}?face__id__exact={}">All spaces on this side of the block</a>'
            ),
            *(
                space.face,
                space.region,
                reverse("admin:map"),
                space.pk,
                reverse("admin:parking_space_changelist"),
                space.face_id,
            ),
        )

    def rules_in_force(self, space: Space) -> str:
        if space.rule_set.unreadable:  # a week of the rest would look like a promise
            return str(space.rule_set)
        return format_html(
            "{}{}",
            space.rule_set,
            render_to_string("staff/week.html", {"week": week.bands(space.rule_set.rules)}),
        )

    @admin.display(description="Seen lately")
    def history(self, space: Space) -> str:
        return render_to_string(
            "staff/sightings.html", {"space": space, "sightings": space.observations.order_by("-at")[:10]}
        )
