from django.apps import AppConfig
from django.contrib.admin.apps import AdminConfig
from django.db.models.signals import post_migrate


class ParkingConfig(AppConfig):
    name = "parking"

    def ready(self) -> None:
        from parking.staff.roles import create_roles

        post_migrate.connect(create_roles, sender=self)


class StaffAdminConfig(AdminConfig):
    default_site = "parking.staff.site.StaffSite"
