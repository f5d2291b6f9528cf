"""Whether anything runs the schedule: `serve`, or else beat and a worker for each queue."""

from django.conf import settings
from django.core import checks

from parking.lib import pulses

_SILENT = {
    pulses.BEAT: (
        "parking.W013",
        "Beat sent no tick in {} s. Without it, no driver is given a space.",
        "Start `celery -A fps_site beat`, with this REDIS_URL.",
    ),
    "cycles": (
        "parking.W014",
        "No worker took a task from the queue `cycles` in {} s. Without one, no driver is given a space.",
        "Start `celery -A fps_site worker -Q cycles -n cycles@%h`, with this REDIS_URL.",
    ),
    "chores": (
        "parking.W015",
        "No worker took a task from the queue `chores` in {} s. Timers, pushes, mail and imports wait.",
        "Start `celery -A fps_site worker -Q chores -n chores@%h`, with this REDIS_URL.",
    ),
}


def check_schedule(**_: object) -> list[checks.CheckMessage]:
    if settings.FPS_EMBEDDED or settings.CELERY_TASK_ALWAYS_EAGER:
        return _check_serve()
    try:
        silent = pulses.silent_services()
    except Exception as error:  # a bad address alone raises any of half a dozen kinds
        message = f"Redis cannot be used, so beat and the workers were not checked: {error}"
        return [checks.Warning(message, "Start Redis, and check REDIS_URL.", id="parking.W012")]
    return [
        checks.Warning(message.format(pulses.PATIENCE_S), hint, id=code)
        for code, message, hint in map(_SILENT.__getitem__, silent)
    ]


def _check_serve() -> list[checks.CheckMessage]:
    if pulses.serve_runs():
        return []
    hint = (
        f"Start `fps serve`, with {settings.FPS_DATA_DIR} as FPS_DATA_DIR."
        if settings.FPS_EMBEDDED
        else "Set REDIS_URL, and start beat and the workers."
    )
    message = "Nothing runs the schedule, so no driver is given a space."
    return [checks.Warning(message, hint, id="parking.W011")]
