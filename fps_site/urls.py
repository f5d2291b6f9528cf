from django.contrib import admin
from django.urls import include, path, re_path
from django.views.i18n import set_language
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from parking.api.errors import no_such_route
from parking.api.metrics import Metrics
from parking.reports.unsubscribing import unsubscribe
from parking.trips.health import healthz

_api_docs = SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="api/docs.html")

urlpatterns = [
    path("api/v1/", include("parking.api.driver.urls")),  # first, as it takes nearly every call
    path("", include("parking.api.driver_app.urls")),
    path("language/", set_language, name="set_language"),
    path("admin/", admin.site.urls),
    path("api/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("api/docs/", _api_docs, name="api-docs"),
    path("reports/unsubscribe/<str:token>/", unsubscribe, name="unsubscribe"),
    path("api/v1/staff/", include("parking.api.staff.urls")),
    re_path("^api/v1/", no_such_route),
    path("cds/", include("parking.api.cds.urls")),
    path("healthz", healthz),
    path("metrics", Metrics.as_view()),
]
