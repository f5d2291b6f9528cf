"""Adding a row of spaces along a curb."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console import access, change_log
from parking.console.drawing import ShapeField
from parking.console.pages.base import needs, page
from parking.console.pages.wording import named
from parking.curb import editing
from parking.lib import shapes
from parking.lib.errors import Refusal
from parking.models import Region, RuleProfile, Space
from parking.rules.curb_lengths import ORIENTATIONS


class RowForm(forms.Form):
    region = forms.ModelChoiceField(Region.objects.all(), label=gettext_lazy("Region"), empty_label=None)
    line = ShapeField(
        "LineString",
        label=gettext_lazy("Line"),
        help_text=gettext_lazy("Zoom in, and draw along the curb from the first space to the last."),
    )
    orientation = forms.ChoiceField(
        label=gettext_lazy("Cars stand"), choices=[(name, named(name)) for name in ORIENTATIONS]
    )
    kind = forms.ChoiceField(
        label=gettext_lazy("Kind"),
        choices=[("", gettext_lazy("Whatever its rules say")), *Space.Kind.choices],
        required=False,
    )
    profile = forms.ModelChoiceField(
        RuleProfile.objects.all(),
        label=gettext_lazy("Rules"),
        required=False,
        empty_label=gettext_lazy("Not known"),
    )


@needs("add_space")
def add(request: HttpRequest) -> HttpResponse:
    form = access.narrowed(request.user, RowForm(request.POST or None))
    if form.is_valid():
        values = form.cleaned_data | {"line": shapes.parse(form.cleaned_data["line"], "LineString")}
        try:
            spaces, skipped = editing.add_row(**values)
        except Refusal as error:
            form.add_error("line", str(error))
        else:
            change_log.log(request.user.pk, spaces, _("Added in a row."), change_log.ADDITION)
            text = _("Spaces added: %(count)s.") % {"count": len(spaces)}
            if skipped:
                text += " " + _("Left out, as there is a space there already: %(count)s.") % {
                    "count": skipped
                }
            messages.success(request, text)
            return redirect(f"{reverse('admin:map')}?space={spaces[len(spaces) // 2].pk}")
    return page(request, "form", _("Add a row of spaces"), form=form, submit=_("Add the spaces"))
