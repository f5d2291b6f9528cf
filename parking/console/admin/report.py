from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from parking.console import change_log
from parking.console.admin.base import LoggedAdmin, ReadOnlyAdmin
from parking.console.pages.base import document
from parking.models import Delivery, Recipient, Subscription
from parking.models.leased import LeasedQuerySet
from parking.reports import content, deliveries


class SubscriptionForm(forms.ModelForm):
    class Meta:
        model = Subscription
        fields = ["name", "region", "zones", "frequency", "hour", "active"]
        widgets = {"zones": forms.CheckboxSelectMultiple}

    def clean(self) -> dict[str, Any]:
        asked = self.cleaned_data
        if any(zone.region != asked.get("region") for zone in asked.get("zones", ())):
            self.add_error("zones", _("Choose zones of this region only."))
        if {"active", "frequency"} & set(self.changed_data):
            self.instance.since = timezone.now()  # or every period of a pause would be sent
        return asked


class Recipients(admin.TabularInline):
    model, extra, min_num = Recipient, 0, 1
    readonly_fields = ["unsubscribed_at"]


@admin.register(Subscription)
class SubscriptionAdmin(LoggedAdmin):
    form, inlines = SubscriptionForm, [Recipients]
    change_form_template = "staff/subscription_form.html"
    list_display = ["name", "region", "frequency", "hour", "active"]

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        return (
            [_("%(report)s, with its recipients and deliveries") % {"report": each} for each in objs],
            {_("reports"): len(objs)},
            set(),
            [],
        )

    def get_urls(self) -> list[URLPattern]:
        return [
            path("<int:pk>/preview/", self.admin_site.admin_view(self.preview), name="report-preview"),
            path(
                "<int:pk>/send/", self.admin_site.admin_view(require_POST(self.send_now)), name="report-send"
            ),
            *super().get_urls(),
        ]

    def preview(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        subscription = get_object_or_404(self.get_queryset(request), pk=pk)
        return document(content.preview(subscription, deliveries.latest_period(subscription, timezone.now())))

    def send_now(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not self.has_change_permission(request):
            raise PermissionDenied
        subscription = get_object_or_404(self.get_queryset(request), pk=pk)
        messages.success(
            request,
            _("The latest report is on its way. Recipients: %(count)s.")
            % {"count": deliveries.send_now(subscription)},
        )
        change_log.log(request.user.pk, [subscription], _("Sent now."))
        return redirect("admin:parking_delivery_changelist")


class Status(admin.SimpleListFilter):
    title, parameter_name = gettext_lazy("status"), "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("failed", _("Failed"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(sent_at=None).exclude(error="") if self.value() else queryset


@admin.register(Delivery)
class DeliveryAdmin(ReadOnlyAdmin):
    list_display = [
        "recipient",
        "recipient__subscription",
        "first_day",
        "status",
        "sent_at",
        "tries",
        "error",
    ]
    list_select_related = ["recipient__subscription__region"]
    list_filter = [Status]
    actions = ["try_again"]

    @admin.display(description=gettext_lazy("Status"))
    def status(self, delivery: Delivery) -> str:
        if delivery.sent_at:
            return _("Sent")
        return (
            _("Given up")
            if not delivery.next_try_at
            else _("Failed; will be tried again")
            if delivery.error
            else _("Waiting")
        )

    def has_retry_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("parking.change_delivery")

    @admin.action(description=gettext_lazy("Try the failed ones again now"), permissions=["retry"])
    def try_again(self, request: HttpRequest, chosen: LeasedQuerySet[Delivery]) -> None:
        failed = chosen.filter(sent_at=None).exclude(error="")
        change_log.log(request.user.pk, list(failed), _("Tried again."))
        messages.success(
            request, _("To be tried again: %(count)s.") % {"count": failed.start_afresh(error="")}
        )
