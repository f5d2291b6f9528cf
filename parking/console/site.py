from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBadRequest
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, URLResolver, path, reverse
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _

# The side bar. A name is a model's, or one of the pages.
_SECTIONS = {
    _("Curb"): ["curb", "prices", "what-if", "cruising", "counting", "council"],
    _("See"): ["map", "statistics", "Request", "Observation"],
    _("Manage"): ["Zone", "RuleProfile", "Closure", "NamedPeriod", "Space", "BulkChange", "Region"],
    _("Data"): ["sources", "activity", "survey", "review", "Job"],
    _("Reports"): ["Subscription", "Delivery"],
    _("Staff"): ["User", "Group", "ApiKey", "LogEntry"],
}
_PAGES = {
    "activity": (_("Counts, payments and stays"), "parking.view_job"),
    "survey": (_("Surveyor's page"), "parking.add_count"),
    "map": (_("Live map"), "parking.view_space"),
    "statistics": (_("Statistics"), "parking.view_hourlytotals"),
    "sources": (_("Sources"), "parking.view_job"),
    "review": (_("Unread texts"), "parking.view_explanation"),
}


class StaffSite(admin.AdminSite):
    """Its pages are imported late, as this module loads before the models do."""

    site_header = site_title = "Free Parking System"
    index_title = _("Overview")
    index_template = "staff/overview.html"

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        """No admin class can forget to keep staff to their own regions."""
        from parking.console.regional_admin import RegionalAdmin

        own = admin_class or admin.ModelAdmin
        regional = type(own.__name__, (RegionalAdmin, own), {"__module__": own.__module__})
        super().register(model_or_iterable, regional, **options)

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        """A surveyor has one page, even where another asks for no right."""

        @wraps(view)
        def kept_in(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            from parking.console.roles import only_counts

            if "%00" in request.GET.urlencode():  # which PostgreSQL cannot search for
                reason = _("The address holds a null character.")
                return HttpResponseBadRequest(reason, content_type="text/plain; charset=utf-8")
            name = (request.resolver_match and request.resolver_match.url_name) or ""
            if name.startswith(("survey", "logout", "password_change")) or not only_counts(request.user):
                return view(request, *args, **kwargs)
            if name == "index":
                return redirect("admin:survey")
            raise PermissionDenied

        return super().admin_view(kept_in, cacheable)

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> TemplateResponse:
        from parking.console.pages import overview

        return super().index(request, overview.context(request))

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        return super().each_context(request) | {"demo": settings.FPS_DEMO}

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        from parking.console.pages.curb.base import QUESTIONS

        apps = super().get_app_list(request, app_label)
        if app_label:
            return apps
        entries = {model["object_name"]: model for app in apps for model in app["models"]}
        questions = {
            name: (title, "parking.view_hourlytotals") for name, (title, _question) in QUESTIONS.items()
        }
        for name, (title, permission) in (_PAGES | questions).items():
            if request.user.has_perm(permission):
                entries[name] = {
                    "name": title,
                    "object_name": name,
                    "admin_url": reverse(f"admin:{name}"),
                    "of_a_region": True,
                    "view_only": True,
                }
        above = [
            each
            for each in entries.values()
            if each["admin_url"] and request.path.startswith(each["admin_url"])
        ]
        if above:
            max(above, key=lambda each: len(each["admin_url"]))["current"] = True
        sections = {
            title: [entries[name] for name in names if name in entries] for title, names in _SECTIONS.items()
        }
        return [
            {
                "name": title,
                "app_label": slugify(title),
                "app_url": models[0]["admin_url"],
                "models": models,
                "current": any("current" in each for each in models),
            }
            for title, models in sections.items()
            if models
        ]

    def get_urls(self) -> list[URLPattern | URLResolver]:
        from parking.console.pages import (
            activity,
            jobs,
            live_map,
            review,
            row_of_spaces,
            sources,
            statistics,
            survey,
        )
        from parking.console.pages.curb import council, counting, cruising, prices, what_if
        from parking.console.pages.curb import map as curb_map

        views = {
            "map": ("map/", live_map.show),
            "map-live": ("map/<slug:slug>/live/", live_map.live),
            "statistics": ("statistics/", statistics.show),
            "chart": ("statistics/<slug:name>.png", statistics.chart),
            "table": ("statistics/<slug:name>.csv", statistics.table),
            "add-row": ("add-row/", row_of_spaces.add),
            "import-streets": ("import-streets/", jobs.import_streets),
            "import-spaces": ("import-spaces/", jobs.import_spaces),
            "job-read-again": ("jobs/<int:pk>/read-again/", jobs.read_again),
            "job-skipped": ("jobs/<int:pk>/skipped.csv", jobs.skipped_rows),
            "review": ("review/", review.show),
            "explain": ("review/<slug:slug>/<slug:key>/", review.explain),
            "forget": ("review/<slug:slug>/<slug:key>/forget/", review.forget),
            "sources": ("sources/", sources.show),
            "undo-import": ("sources/<slug:slug>/undo/", sources.undo),
            "remove-source": ("sources/<slug:slug>/<int:pk>/remove/", sources.remove),
            "simulate": ("simulate/", jobs.simulate),
            "job": ("jobs/<int:pk>/", jobs.show),
            "job-progress": ("jobs/<int:pk>/progress/", jobs.progress),
            "job-decide": ("jobs/<int:pk>/decide/", jobs.decide),
            "job-report": ("jobs/<int:pk>/report/", jobs.report),
        }
        for module in (activity, survey, curb_map, prices, what_if, cruising, counting, council):
            views |= module.ROUTES
        pages: list[Any] = [
            path(route, self.admin_view(view), name=name) for name, (route, view) in views.items()
        ]
        return pages + super().get_urls()
