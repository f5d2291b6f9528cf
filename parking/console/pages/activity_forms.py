"""Takes a file of counts, payments or stays. It is cut down to its few columns before anything is stored."""

from dataclasses import asdict, replace
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console.jobs import cutting
from parking.console.pages.upload_fields import TABLE_LIMITS, UploadField
from parking.importers.activity import columns, times
from parking.lib.errors import Refusal
from parking.models import ActivityImport, Job, Region

_FORMATS = format_lazy("{} {}", gettext_lazy("CSV, Excel or a GIS file, also zipped."), TABLE_LIMITS)


class UploadForm(forms.Form):
    kind = forms.ChoiceField(
        label=gettext_lazy("The file holds"), choices=[("", "—"), *ActivityImport.Kind.choices]
    )
    file = UploadField(label=gettext_lazy("File"), help_text=_FORMATS)

    def __init__(self, region: Region, *data: Any) -> None:
        super().__init__(*data)
        self.region = region

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            asked = self.cleaned_data
            values = _taken(asked["file"], self.region, asked["kind"], columns.Choices())
            self.job = Job(kind=Job.Kind.ACTIVITY, region_slug=self.region.slug, **values)
        return self.cleaned_data


class ReadingForm(forms.Form):
    dates = forms.ChoiceField(
        label=gettext_lazy("The order of day and month"),
        required=False,
        choices=[
            ("", gettext_lazy("As the file shows")),
            (times.DAY_FIRST, gettext_lazy("Day first: 01/02 is 1 February")),
            (times.MONTH_FIRST, gettext_lazy("Month first: 01/02 is 2 January")),
        ],
    )
    crs = forms.CharField(
        label=gettext_lazy("Coordinate system"),
        required=False,
        max_length=40,
        help_text=gettext_lazy("Only for projected coordinates, such as EPSG:25832."),
    )
    file = UploadField(
        label=gettext_lazy("The same file again"),
        required=False,
        help_text=format_lazy(
            "{} {}", gettext_lazy("Only if you choose a column that was not kept."), TABLE_LIMITS
        ),
    )

    def __init__(self, job: Job, region: Region, *data: Any) -> None:
        asked, choices = job.options, job.options["choices"]
        super().__init__(*data)
        self.initial = choices["columns"] | {"dates": choices["dates"], "crs": choices["crs"]}
        self.job, self.region, self.names = job, region, columns.FIELDS[asked["kind"]]
        kept = [(h, h) for h in asked["headers"] if h in asked["kept"]]
        dropped = [(h, h) for h in asked["headers"] if h not in asked["kept"]]
        options: list[Any] = [("", _("No column")), *kept, *[(_("Not kept"), dropped)] * bool(dropped)]
        for name, label in self.names.items():
            self.fields[name] = forms.ChoiceField(label=label, choices=options, required=False)
        self.order_fields(["dates", *self.names])

    def clean(self) -> dict[str, Any]:
        """Sets `values`, which are the job's."""
        given, asked = self.cleaned_data, self.job.options
        if self.errors:
            return given
        choices = columns.Choices({name: given[name] for name in self.names}, given["dates"], given["crs"])
        if given["file"]:
            self.values = _taken(given["file"], self.region, asked["kind"], choices)
            return given
        chosen = {name: header for name, header in choices.columns.items() if header}
        for name, header in chosen.items():
            # Of the ids' column, only the ids of spaces were kept.
            if header not in asked["kept"] or (header == asked["ids"] and name != "id"):
                message = _("The column “%(header)s” was not kept. Choose the file again to read it.")
                raise forms.ValidationError({"file": message % {"header": header}})
        self.values = {"options": asked | {"choices": asdict(replace(choices, columns=chosen))}}
        return given


def _taken(upload: Any, region: Region, kind: str, choices: columns.Choices) -> dict[str, Any]:
    try:
        return cutting.cut(upload, region, kind, choices)
    except Refusal as refusal:
        raise forms.ValidationError({"file": str(refusal)}) from refusal
