from django.urls import path
from rest_framework.routers import SimpleRouter

from parking.api.staff import views

_router = SimpleRouter()
_router.register("regions", views.Regions, basename="staff-region")
_router.register("zones", views.Zones, basename="staff-zone")
_router.register("spaces", views.Spaces, basename="staff-space")

urlpatterns = [path("statistics/", views.Statistics.as_view()), *_router.urls]
