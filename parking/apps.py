from django.apps import AppConfig
from django.contrib.admin.apps import AdminConfig


class ParkingConfig(AppConfig):
    name = "parking"


class StaffAdminConfig(AdminConfig):
    default_site = "parking.staff.site.StaffSite"
