"""The upload of a city's spaces, and the step in which staff correct how it is read."""

from dataclasses import asdict, replace
from pathlib import PurePath
from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console.jobs import uploads
from parking.console.pages.upload_fields import MOST_FILES, TABLE_LIMITS, UploadsField
from parking.console.pages.wording import named
from parking.importers.city.files import FORMATS
from parking.importers.city.records import Choices
from parking.importers.city.vocabulary import FIELDS, MEANINGS, SEVERAL
from parking.models import Job, Region, SpaceSource

_MOST_VALUES = 100
_MEANINGS = [(name, named(name)) for name in MEANINGS]


def _kind_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label=gettext_lazy("Every row is"),
        choices=[
            ("", gettext_lazy("What the file says, or what was chosen for this list before")),
            *_MEANINGS,
        ],
        required=False,
        help_text=gettext_lazy(
            "For a file of one kind of space that does not say so, such as a list of disabled bays. "
            "“General” undoes an earlier choice, or a guess from the file's name."
        ),
    )


class SpacesForm(forms.Form):
    region = forms.ModelChoiceField(Region.objects.all(), label=gettext_lazy("Region"), empty_label=None)
    file = UploadsField(
        label=gettext_lazy("File"),
        help_text=format_lazy(
            "{}. {} {} {}",
            FORMATS,
            TABLE_LIMITS,
            gettext_lazy("For a CDS feed of several pages, choose them all."),
            MOST_FILES,
        ),
    )
    source = forms.ModelChoiceField(
        SpaceSource.objects.filter(removed=False).order_by("name"),
        label=gettext_lazy("It updates"),
        required=False,
        empty_label=gettext_lazy("The list with this file's name if they share a space, or else a new one"),
        help_text=gettext_lazy(
            "Spaces of that list that the file lacks are retired. No other list is touched."
        ),
    )
    kind = _kind_field()

    def clean(self) -> dict[str, Any]:
        asked = self.cleaned_data
        if asked.get("source") and asked["source"].region != asked.get("region"):
            self.add_error("source", _("This list belongs to another region."))
        return asked

    def job(self) -> Job:
        region, files, source, kind = (self.cleaned_data[n] for n in ("region", "file", "source", "kind"))
        file, pages = files[0], len(files) > 1
        options: dict[str, Any] = {
            "source": source.name if source else PurePath(file.name).stem[:100],
            "named": bool(source),
            "pages": pages,
            "choices": {"kind": kind},
        }
        return Job(
            kind=Job.Kind.SPACES,
            region_slug=region.slug,
            options=options,
            file_name=file.name[-200:],
            file=uploads.packed(files) if pages else file.read(),
        )


class MappingForm(forms.Form):
    """Starts from what was guessed. Only what staff change becomes a choice."""

    crs = forms.CharField(
        label=gettext_lazy("Coordinate system"),
        max_length=30,
        required=False,
        help_text=gettext_lazy("Such as EPSG:25832, for coordinates that are not degrees; or “swapped”."),
    )
    kind = _kind_field()

    def __init__(self, job: Job, data: Any = None) -> None:
        self._before, found = Choices(**job.options["choices"]), job.result
        super().__init__(data, initial={"crs": self._before.crs, "kind": self._before.kind})
        headers, columns = (
            [(header, header) for header in found["headers"]],
            found.get("columns", self._before.columns),
        )
        for name, (label, _words) in FIELDS.items() if headers else ():
            chosen = columns.get(name, [])
            self.fields[f"column_{name}"] = (
                forms.MultipleChoiceField(label=label, choices=headers, required=False, initial=chosen)
                if name in SEVERAL
                else forms.ChoiceField(
                    label=label, choices=[("", "–"), *headers], required=False, initial=next(iter(chosen), "")
                )
            )
        self._values = sorted(found.get("values", {}))[:_MOST_VALUES]
        meanings = [("", _("Not known: hold its rows back")), *_MEANINGS]
        for number, value in enumerate(self._values):
            self.fields[f"value_{number}"] = forms.ChoiceField(
                label=_("“%(value)s” means") % {"value": value},
                choices=meanings,
                required=False,
                initial=found["values"][value],
            )

    def choices(self) -> dict[str, Any]:
        columns, values = {}, {}
        for field in self.changed_data:
            (kind, _mark, name), given = field.partition("_"), self.cleaned_data[field]
            if kind == "column":
                columns[name] = given if isinstance(given, list) else [given] if given else []
            elif kind == "value":
                values[self._values[int(name)]] = given
        whole = {name: self.cleaned_data[name] for name in ("crs", "kind")}
        return asdict(replace(self._before | Choices(columns, values), **whole))
