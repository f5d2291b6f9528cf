import uuid
from datetime import datetime, timedelta
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from allocator.policies.trust import SEARCH_CREDIT
from parking.lib.geo import Point
from parking.rules.legality import Parker


class State(models.TextChoices):
    WAIT = "WAIT", "WAIT"
    READY = "READY", "READY"
    ASSIGNED = "ASSIGNED", "ASSIGNED"
    PARKED = "PARKED", "PARKED"
    DONE = "DONE", "DONE"
    CANCELLED = "CANCELLED", "CANCELLED"
    EXPIRED = "EXPIRED", "EXPIRED"


QUEUED = (State.WAIT, State.READY)
DRIVING = (*QUEUED, State.ASSIGNED)
HOLDING = (State.ASSIGNED, State.PARKED)
LIVE = (*DRIVING, State.PARKED)
# For this long after it was received, a report of parking or leaving can be taken back.
UNDO_WINDOW = timedelta(minutes=15)
# An undo that was made in time may wait for a network. Its age is the phone's word, so the wait has an end.
LATEST_UNDO = timedelta(hours=1)


class Notice(models.TextChoices):
    """What the driver should be told. Each label is the sentence itself."""

    NO_SPACE_IN_REACH = (
        "no_space_in_reach",
        _("No space that suits your stay lies within your walking limit."),
    )
    ALL_SPACES_TAKEN = (
        "all_spaces_taken",
        _("Every suitable space within your walking limit is taken. You keep your place in the queue."),
    )
    SPACE_LOST = "space_lost", _("That space is gone. You are first in line for another.")
    STAY_NOT_ALLOWED = "stay_not_allowed", _("The rules here do not allow your whole stay. Check the signs.")
    RULES_CHANGED = (
        "rules_changed",
        _("The city has closed this space or changed its rules. Please move your car in time."),
    )
    SPACE_REPORTED = (
        "space_reported",
        _("Another driver says that they have parked in your space. If you have left, please say so."),
    )
    WENT_SILENT = "went_silent", _("The request ended because no position arrived for a long time.")
    HOLD_EXPIRED = "hold_expired", _("The space was released because you did not arrive in time.")
    STAY_EXPIRED = "stay_expired", _("The space was released because your stay ended long ago.")


class RequestQuerySet(models.QuerySet["Request"]):
    def live(self) -> Self:
        return self.filter(state__in=LIVE)

    def queued(self) -> Self:
        return self.filter(state__in=QUEUED)

    def driving(self) -> Self:
        return self.filter(state__in=DRIVING)

    def holding(self) -> Self:
        return self.filter(state__in=HOLDING, space__isnull=False)

    def in_full(self) -> Self:
        return self.select_related("region", "space__face", "space__rule_set", "target__face")


class Request(models.Model):
    """One driver's trip. Only `parking.trips.lifecycle` changes it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    driver = models.ForeignKey("Driver", models.SET_NULL, null=True, related_name="requests")
    address = models.CharField(
        max_length=32, blank=True, help_text="Scrambled, and erased when the trip ends."
    )
    region = models.ForeignKey(
        "Region", models.CASCADE, verbose_name=_("region"), related_name="requests", db_index=False
    )
    state = models.CharField(_("state"), max_length=9, choices=State, default=State.WAIT)
    notice = models.CharField(_("notice"), max_length=20, choices=Notice, blank=True)

    destination_lat = models.FloatField()
    destination_lon = models.FloatField()
    stay_minutes = models.PositiveIntegerField(_("stay (min)"))
    allow_paid = models.BooleanField()
    max_walk_m = models.FloatField(_("walking limit (m)"))
    needs = models.JSONField(default=list)

    # Only the latest position is kept, and none once the trip has ended.
    lat = models.FloatField(null=True)
    lon = models.FloatField(null=True)
    heading = models.FloatField(null=True)
    position_at = models.DateTimeField()
    handed_off = models.BooleanField(
        default=False, help_text="No positions will come, so the car is advanced by estimate."
    )

    radius_m = models.FloatField("allocation radius (m)")
    priority = models.BooleanField(default=False, help_text="Has lost a space.")
    urgent = models.BooleanField(default=False, help_text="Asked for a space at once.")
    space = models.ForeignKey(
        "Space", models.RESTRICT, verbose_name=_("space"), null=True, related_name="requests"
    )
    space_chance = models.FloatField(null=True, help_text="That the target, or the held space, is free.")
    lost_spaces = models.JSONField(default=list)
    avoided = models.JSONField(default=list, help_text="Spaces that count as taken for this trip alone.")
    credit = models.FloatField(
        default=SEARCH_CREDIT, help_text="What is left for saying that spaces are taken."
    )

    # What fpa2 advises before it holds a space.
    # With no index, the database's check would read every request for each space of a deleted region.
    target = models.ForeignKey(
        "Space", models.RESTRICT, null=True, related_name="+", db_index=False, db_constraint=False
    )
    target_chance = models.FloatField(null=True)
    look_within_m = models.FloatField(default=0)
    passed_holds = models.JSONField(default=list, help_text="The last few held spaces that were passed.")
    # The stored plan, and where on it the car is. All are erased when the driving ends.
    course = models.BinaryField(default=b"")
    course_key = models.BigIntegerField(default=0, help_text="Changes with the course.")
    progress_m = models.FloatField(default=0)
    counted_m = models.FloatField(default=0, help_text="The stops up to here have been counted as passed.")
    off_course = models.BooleanField(default=False)
    poll_after_s = models.PositiveSmallIntegerField(default=2, help_text="As told with the last position.")

    created_at = models.DateTimeField(_("created at"))
    assigned_at = models.DateTimeField(null=True)
    parked_at = models.DateTimeField(_("parked at"), null=True)
    unasked = models.BooleanField(default=False, help_text="Made for a car that was parked already.")
    parked_in = models.BigIntegerField(null=True, help_text="The space's id, even once it is lost.")
    accuracy_m = models.FloatField(default=0, help_text="Of the parked position.")
    believed = models.BooleanField(default=True, help_text="Its parking and leaving become observations.")
    move_by = models.DateTimeField(null=True, help_text="When the rules end the stay.")
    extended_at = models.DateTimeField(null=True)
    extensions = models.JSONField(default=list, help_text="Tells a repeated call from a new one.")
    expires_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(_("ended at"), null=True)

    # What the last report of parking or leaving replaced, the car's position and heading before it, and when
    # it was received. The position is erased after `UNDO_WINDOW`.
    undo = models.JSONField(default=dict)
    undo_car = models.JSONField(null=True)
    undo_since = models.DateTimeField(null=True)

    # How far the statistics count this request.
    unmet = models.BooleanField(default=False, help_text="The search ended while no space could be offered.")
    search_counted = models.BooleanField(default=False)
    stay_counted_until = models.DateTimeField(null=True)
    all_counted = models.BooleanField(default=False)
    counted = models.JSONField(default=dict, help_text="What was added, so that it can be taken back.")
    miscounted = models.BooleanField(default=False, help_text="Its parking was since undone or moved.")

    objects = RequestQuerySet.as_manager()

    class Meta:
        verbose_name, verbose_name_plural = _("request"), _("requests")
        constraints = [
            models.UniqueConstraint(
                fields=["space"], condition=Q(state__in=HOLDING), name="one_request_a_space"
            ),
            models.UniqueConstraint(
                fields=["driver"], condition=Q(state__in=LIVE), name="one_request_a_driver"
            ),
            models.CheckConstraint(
                condition=~Q(state=State.ASSIGNED) | Q(space__isnull=False), name="assigned_has_a_space"
            ),
        ]
        indexes = [
            models.Index(fields=["address"], name="request_by_address", condition=~Q(address="")),
            models.Index(fields=["ended_at"], name="request_by_end", condition=Q(ended_at__isnull=False)),
            models.Index(
                fields=["ended_at"],
                name="request_to_unlink",
                condition=Q(ended_at__isnull=False, driver__isnull=False),
            ),
            models.Index(fields=["state", "region"], name="request_by_state"),
            models.Index(fields=["region"], name="request_uncounted", condition=Q(all_counted=False)),
            models.Index(fields=["undo_since"], name="request_to_erase", condition=Q(undo_car__isnull=False)),
        ]

    def __str__(self) -> str:
        return f"Request {str(self.pk)[:8]}"

    @property
    def destination(self) -> Point:
        return Point(self.destination_lat, self.destination_lon)

    @property
    def position(self) -> Point | None:
        return None if self.lat is None or self.lon is None else Point(self.lat, self.lon)

    @property
    def parker(self) -> Parker:
        return Parker(frozenset(self.needs), self.allow_paid)

    @property
    def stay_until(self) -> datetime | None:
        return self.parked_at + timedelta(minutes=self.stay_minutes) if self.parked_at else None
