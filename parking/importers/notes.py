"""Warnings, gathered by cause so that a thousand alike make one line."""

from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.translation import gettext as _

_EXAMPLES = 3


class Notes:
    def __init__(self) -> None:
        self._subjects: dict[str, dict[str, None]] = {}

    def add(self, cause: str, subject: str) -> None:
        self._subjects.setdefault(cause, {})[subject] = None

    def lines(self) -> list[str]:
        lines = []
        for cause, subjects in self._subjects.items():
            more = (
                _(" and %(count)s more") % {"count": intcomma(len(subjects) - _EXAMPLES)}
                if len(subjects) > _EXAMPLES
                else ""
            )
            lines.append(f"{cause} ({', '.join(list(subjects)[:_EXAMPLES])}{more})")
        return lines
