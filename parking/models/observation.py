from typing import Any, Self

from django.db import models
from django.utils.translation import gettext_lazy as _


class ObservationQuerySet(models.QuerySet["Observation"]):
    def standing(self) -> Self:
        """Without those that were taken back, and without the rows that say so."""
        undone = Observation.objects.filter(undoes=models.OuterRef("pk"))
        return self.filter(~models.Exists(undone), undoes=None)


class Observation(models.Model):
    """A space was seen taken or free.

    Rows are written under the region's `changing` lock, so within a region ids follow commit order. A
    false one is taken back by a later row, so that whatever has counted it hears of that too.
    """

    class Source(models.TextChoices):
        PARKED = "parked", _("A driver parked")
        PARKED_UNASKED = "parked_unasked", _("A driver parked without being sent")
        SENSOR_TAKEN = "sensor_taken", _("A sensor or meter saw a car arrive")
        SENSOR_FREE = "sensor_free", _("A sensor or meter saw a car leave")
        LEFT = "left", _("A driver left")
        REPORT = "report", _("A driver found it taken")
        BLOCK_REPORT = "block_report", _("A driver found the block full")
        UNDONE = "undone", _("A driver took back their report")

    region = models.ForeignKey(
        "Region", models.CASCADE, verbose_name=_("region"), related_name="observations", db_index=False
    )
    space = models.ForeignKey("Space", models.RESTRICT, verbose_name=_("space"), related_name="observations")
    at = models.DateTimeField(_("at"))
    taken = models.BooleanField(_("taken"))
    source = models.CharField(_("source"), max_length=20, choices=Source)
    event_id = models.UUIDField(null=True, help_text="Of the CDS event that told of it.")
    undoes = models.ForeignKey(
        "self", models.DO_NOTHING, null=True, related_name="+", db_index=False, editable=False
    )

    objects = ObservationQuerySet.as_manager()

    class Meta:
        verbose_name, verbose_name_plural = _("observation"), _("observations")
        indexes = [
            models.Index(fields=["region", "id"], name="observation_order"),
            models.Index(fields=["region", "at"], name="observation_by_time"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["event_id"],
                condition=models.Q(event_id__isnull=False),
                name="one_observation_an_event",
            ),
            models.UniqueConstraint(
                fields=["undoes"], condition=models.Q(undoes__isnull=False), name="undone_once"
            ),
        ]

    def __str__(self) -> str:
        return (
            _("Space %(space_id)s taken") % {"space_id": self.space_id}
            if self.taken
            else _("Space %(space_id)s free") % {"space_id": self.space_id}
        )

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("Observations are append-only.")
        super().save(*args, **kwargs)
