from django.urls import path
from rest_framework.routers import SimpleRouter

from parking.api.driver.views import Drivers, Requests

_router = SimpleRouter(use_regex_path=False)
_router.register("requests", Requests, basename="request")

urlpatterns = [path("drivers/", Drivers.as_view()), *_router.urls]
