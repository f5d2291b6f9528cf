from typing import Any

from django.contrib import admin
from django.urls import URLPattern, URLResolver, path


class StaffSite(admin.AdminSite):
    site_header = site_title = "Free Parking System"
    index_title = "Administration"

    def get_urls(self) -> list[URLPattern | URLResolver]:
        from parking.staff import live_map  # this module loads before the models do

        pages: list[Any] = [
            path("map/", self.admin_view(live_map.page), name="map"),
            path("map/<slug:slug>/live/", self.admin_view(live_map.live), name="map-live"),
        ]
        return pages + super().get_urls()
