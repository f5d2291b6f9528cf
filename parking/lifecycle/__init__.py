"""Every change of a request's or a space's state, and nowhere else.

    WAIT -> READY -> ASSIGNED -> PARKED -> DONE
              ^---------'  (the space was lost)

A driver may park from any state before PARKED, or cancel. Any live state can become EXPIRED.
Repeating a call changes nothing more.
"""

from parking.lifecycle.allocation import Grant, Progress, commit, note_passing, withdraw
from parking.lifecycle.driving import Wishes, assign_now, cancel, create, forget, hand_off, move, report_taken
from parking.lifecycle.expiry import sweep
from parking.lifecycle.sensing import sensed
from parking.lifecycle.staying import extend, leave, park_at, park_in, rules_changed

__all__ = [
    "Grant",
    "Progress",
    "Wishes",
    "assign_now",
    "cancel",
    "commit",
    "create",
    "extend",
    "forget",
    "hand_off",
    "leave",
    "move",
    "note_passing",
    "park_at",
    "park_in",
    "report_taken",
    "rules_changed",
    "sensed",
    "sweep",
    "withdraw",
]
