from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from parking.models.leased import Leased, LeasedQuerySet


def current_language() -> str:
    """A job words its steps and its results for whoever started it."""
    return get_language() or settings.LANGUAGE_CODE


class JobQuerySet(LeasedQuerySet["Job"]):
    def discard(self) -> int:
        """Those that wait for a decision lose their upload and their preview."""
        previews = self.filter(state=Job.State.PREVIEW)
        return previews.update(state=Job.State.DISCARDED, file=b"", result={}, skipped_rows=b"")


class Job(Leased):
    """An import, its undoing or a simulation that staff started."""

    class Kind(models.TextChoices):
        STREETS = "streets", _("Import of streets")
        SPACES = "spaces", _("Import of spaces")
        UNDO = "undo", _("Undo of an import")
        REMOVAL = "removal", _("Removal of a list")
        SIMULATION = "simulation", _("Simulation")
        ACTIVITY = "activity", _("Import of counts, payments or stays")
        WHAT_IF = "what_if", _("What if")
        CRUISING = "cruising", _("Estimate of cruising")

    class State(models.TextChoices):
        QUEUED = "queued", _("Waiting to start")
        RUNNING = "running", _("Running")
        PREVIEW = "preview", _("Waiting for your decision")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        DISCARDED = "discarded", _("Discarded")

    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    region_slug = models.SlugField(_("region"), db_index=False)
    language = models.CharField(max_length=10, default=current_language, editable=False)
    options = models.JSONField(default=dict)
    file_name = models.CharField(_("file name"), max_length=200, blank=True)
    # In the database, since the worker may be on another machine. Emptied when the job is over.
    file = models.BinaryField(default=b"")
    approved = models.BooleanField(
        default=False, help_text="Staff have seen the preview, and chose to apply it."
    )

    state = models.CharField(_("state"), max_length=10, choices=State, default=State.QUEUED, db_index=True)
    step = models.CharField(max_length=200, blank=True)
    progress = models.FloatField(default=0)
    result = models.JSONField(default=dict)
    report = models.TextField(blank=True)
    skipped_rows = models.BinaryField(default=b"", help_text="As CSV.")
    error = models.TextField(blank=True)
    started_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, verbose_name=_("started by"), null=True, related_name="+"
    )
    created_at = models.DateTimeField(_("started"), auto_now_add=True)
    ran_at = models.DateTimeField(default=timezone.now, help_text="Its retention counts from here.")

    objects = JobQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        verbose_name, verbose_name_plural = _("job"), _("imports and simulations")
        ordering = ["-id"]
        default_permissions = ["view"]
        permissions = [("import_curb", "Can import streets and spaces"), ("simulate", "Can run simulations")]

    def __str__(self) -> str:
        return _("%(kind)s for %(region)s") % {"kind": self.get_kind_display(), "region": self.region_slug}

    @property
    def active(self) -> bool:
        return self.state in (self.State.QUEUED, self.State.RUNNING)
