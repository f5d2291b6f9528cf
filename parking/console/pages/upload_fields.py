"""Fields for files. The browser checks their limits before it sends anything."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.functional import lazy
from django.utils.text import format_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.importers.city.records import MOST_MB, MOST_ROWS, MOST_UNPACKED_MB

TABLE_LIMITS = format_lazy(
    gettext_lazy("Up to {megabytes} MB, or {unpacked} MB unpacked, and {millions} million rows."),
    megabytes=MOST_MB,
    unpacked=lazy(intcomma, str)(MOST_UNPACKED_MB),
    millions=MOST_ROWS // 10**6,
)
MOST_FILES = format_lazy(
    gettext_lazy("Zip them if there are more than {count} files."),
    count=settings.DATA_UPLOAD_MAX_NUMBER_FILES,
)
_MOST_BYTES = MOST_MB * 2**20


class UploadField(forms.FileField):
    def too_large(self) -> str:
        return _("This file is larger than %(size)s MB.") % {"size": MOST_MB}

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"data-most-bytes": _MOST_BYTES, "data-too-large": lazy(self.too_large, str)()}

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.size > _MOST_BYTES:
            raise forms.ValidationError(self.too_large())


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class UploadsField(UploadField):
    widget = _FilesInput

    def too_large(self) -> str:
        return _("Together these files are larger than %(size)s MB.") % {"size": MOST_MB}

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        most = {"data-most-files": settings.DATA_UPLOAD_MAX_NUMBER_FILES, "data-too-many": MOST_FILES}
        return super().widget_attrs(widget) | most

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        files = [UploadField.clean(self, each, initial) for each in data or [None]]
        if sum(file.size for file in files) > _MOST_BYTES:
            raise forms.ValidationError(self.too_large())
        return sorted(files, key=lambda file: file.name)
