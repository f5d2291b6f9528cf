"""The texts that could not be read, and the page on which staff explain one."""

from collections import Counter
from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.contrib.humanize.templatetags.humanize import intcomma
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from parking.console import access, explaining
from parking.console.pages.base import chosen_region, map_settings, needs, page
from parking.curb import review
from parking.importers.regions import sample
from parking.lib.errors import Refusal
from parking.models import Region, RuleProfile
from parking.models.explanation import Explanation
from parking.rules.meanings import EXAMPLES

_A_PAGE, _MOST_SHOWN = 100, 12


class MeaningForm(forms.Form):
    words = forms.CharField(
        label=gettext_lazy("In plain words"),
        required=False,
        max_length=400,
        help_text=format_lazy(
            gettext_lazy("Such as {examples}. English, German, French or Spanish."), examples=EXAMPLES
        ),
    )
    profile = forms.ModelChoiceField(
        RuleProfile.objects.all(),
        label=gettext_lazy("Or a set of rules"),
        required=False,
        help_text=gettext_lazy("Later changes to that set hold here too."),
    )
    ignore = forms.BooleanField(label=gettext_lazy("Or it does not matter"), required=False)

    def clean(self) -> dict[str, Any]:
        if not self.errors and sum(map(bool, self.cleaned_data.values())) != 1:
            raise forms.ValidationError(
                _("Give one of these: words, a set of rules, or that it does not matter.")
            )
        return self.cleaned_data


@needs("view_explanation")
def show(request: HttpRequest) -> HttpResponse:
    if not (region := chosen_region(request)):
        return page(request, "review", _("Unread texts"))
    subjects = review.subjects(region).values()
    waiting = [each for each in subjects if each.held_back]
    return page(
        request,
        "review",
        _("Unread texts: %(region)s") % {"region": region},
        region=region,
        regions=access.regions_of(request.user),
        read_again=region.read_again or region.sources.filter(read_again=True, removed=False).exists(),
        held_back=review.held_back(region).count(),
        texts=Paginator([each for each in waiting if not each.whole_column], _A_PAGE).get_page(
            request.GET.get("page")
        ),
        columns=[each for each in waiting if each.whole_column],
        explained=[each for each in subjects if each.explanation],
    )


@needs("view_explanation")
def explain(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    """A first post shows how the answer was understood, and a second saves it."""
    region = access.region_or_404(request, slug)
    if not (subject := review.subjects(region).get(key)):
        raise Http404(_("No space has this text any more."))
    earlier, checked = subject.explanation, None
    may_explain = request.user.has_perm(f"parking.{'change' if earlier else 'add'}_explanation")
    if request.method == "POST" and not may_explain:
        raise PermissionDenied
    form = MeaningForm(request.POST if request.method == "POST" else None, initial=_initial(earlier))
    if access.narrowed(request.user, form).is_valid():
        asked = form.cleaned_data
        draft = subject.draft(region, words=asked["words"], profile=asked["profile"], made_by=request.user)
        try:
            checked = explaining.understood(subject, draft)
            if "save" in request.POST:
                return _done(request, region, _("Saved."), explaining.save(subject, draft))
        except Refusal as error:
            form.add_error("words", str(error))
    return page(
        request,
        "explain",
        _("Explain a column") if subject.whole_column else _("Explain a text"),
        region=region,
        subject=subject,
        texts=list(subject.texts.values())[:_MOST_SHOWN],
        read=explaining.in_words(subject.groups[0].rules, region) if subject.groups else None,
        form=form if may_explain else None,
        checked=checked,
        **_where(region, subject),
    )


@require_POST
@needs("delete_explanation")
def forget(request: HttpRequest, slug: str, key: str) -> HttpResponse:
    explanation = get_object_or_404(Explanation, region=access.region_or_404(request, slug), key=key)
    return _done(
        request, explanation.region, _("Taken back."), -explaining.take_back(explanation, request.user.pk)
    )


def _initial(earlier: Explanation | None) -> dict[str, Any]:
    if not earlier:
        return {}
    return {
        "words": earlier.words,
        "profile": earlier.profile,
        "ignore": not (earlier.words or earlier.profile),
    }


def _done(request: HttpRequest, region: Region, what: str, returned: int) -> HttpResponse:
    change = (
        _("Spaces held back again: %(count)s.")
        if returned < 0
        else _("Spaces no longer held back: %(count)s.")
    )
    messages.success(request, f"{what} {change % {'count': intcomma(abs(returned))}}")
    return redirect(f"{reverse('admin:review')}?region={region.slug}")


def _where(region: Region, subject: review.Subject) -> dict[str, Any]:
    if not (spaces := review.positions(region, subject)):
        return {}
    lon_lat = np.array([(lon, lat) for _pk, lon, lat, _street in spaces])
    counts = Counter(street for *_others, street in spaces)
    example = {street: pk for pk, _lon, _lat, street in spaces}
    return {
        "map": map_settings(region.box, with_text=sample(lon_lat)),
        "streets": [(street, count, example[street]) for street, count in counts.most_common(_MOST_SHOWN)],
        "other_streets": max(len(counts) - _MOST_SHOWN, 0),
    }
