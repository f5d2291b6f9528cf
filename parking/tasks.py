"""What the schedule runs, in either mode."""

from celery import shared_task

from parking import cycle, lifecycle, signups
from parking.models import Region
from parking.push import outbox

_CYCLE_EXPIRES_S = 4


@shared_task
def tick() -> None:
    for region_id in cycle.regions_with_work():
        run_cycle.apply_async([region_id], expires=_CYCLE_EXPIRES_S)


@shared_task
def run_cycle(region_id: int) -> None:
    cycle.run(region_id)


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
    signups.forget_past_hours()
