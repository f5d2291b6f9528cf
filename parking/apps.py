from importlib import import_module

from django.apps import AppConfig
from django.contrib.admin.apps import AdminConfig
from django.core import checks
from django.db.models.signals import post_migrate


class ParkingConfig(AppConfig):
    name = "parking"

    def ready(self) -> None:
        """Connects each signal to the later package that acts on it, and registers the checks."""
        from parking.console.roles import create_roles
        from parking.curb import zoning
        from parking.reports.readiness import configuration, database, schedule
        from parking.reports.statistics import rollup
        from parking.trips.lifecycle import driving, rules_changed
        from parking.trips.push import signing

        post_migrate.connect(create_roles, sender=self)
        zoning.rules_applied.connect(rules_changed)
        driving.forgetting.connect(rollup.count_trips_of)
        checks.register(signing.check_subject, "push", deploy=True)
        checks.register(configuration.check_https, checks.Tags.security, deploy=True)
        checks.register(configuration.check_mail, "mail", deploy=True)
        checks.register(configuration.check_contact, "mail", deploy=True)
        checks.register(configuration.check_tiles, "tiles", deploy=True)
        checks.register(database.check_database, "backup", deploy=True)
        checks.register(schedule.check_schedule, "schedule", deploy=True)


class StaffAdminConfig(AdminConfig):
    default_site = "parking.console.site.StaffSite"

    def ready(self) -> None:
        super().ready()
        import_module("parking.console.admin")  # Django looks only for an app's `admin`
