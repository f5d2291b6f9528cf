"""What the schedule runs, in either mode."""

from datetime import timedelta

from celery import shared_task

from parking.console import retention as console_retention
from parking.console.jobs import launcher
from parking.curb import zoning
from parking.lib import pulses
from parking.models import Region
from parking.reports import alerts, deliveries
from parking.reports.statistics import rollup
from parking.trips import cycle, lifecycle, quotas, retention
from parking.trips.push import outbox

_CYCLE_EXPIRES_S = 4
# A second beat, a task delivered twice or a backlog of ticks adds no cycles.
_LEAST_GAP = timedelta(seconds=1.2)


@shared_task
def tick() -> None:
    for region_id in cycle.regions_with_work():
        run_cycle.apply_async([region_id], expires=_CYCLE_EXPIRES_S)


@shared_task(time_limit=120)
def run_cycle(region_id: int) -> None:
    cycle.run(region_id, _LEAST_GAP)


@shared_task
def push() -> None:
    for message_id in outbox.due():
        send_push.delay(message_id)


@shared_task
def send_push(message_id: int) -> None:
    outbox.send(message_id)


@shared_task
def sweep() -> None:
    for region in Region.objects.all():
        lifecycle.sweep(region)
    quotas.forget_past_hours()


@shared_task
def roll_up() -> None:
    for region in Region.objects.all():
        rollup.run(region)
        zoning.lift_ended_closures(region)


@shared_task
def forget() -> None:
    retention.run()
    console_retention.run()


@shared_task
def start_jobs() -> None:
    launcher.start_if_needed()


@shared_task
def start_refits() -> None:
    launcher.refit_if_needed()


@shared_task
def send_reports() -> None:
    alerts.send_due()
    for delivery_id in deliveries.due():
        send_report.delay(delivery_id)


@shared_task
def send_report(delivery_id: int) -> None:
    deliveries.send(delivery_id)


@shared_task
def pulse(queue: str) -> None:
    """Not on the schedule: `check --deploy` sends it."""
    pulses.give(queue)
