from django.conf import settings
from django.db import models

from parking.models.leased import Leased


class Job(Leased):
    """An import, its undoing or a simulation that staff started."""

    class Kind(models.TextChoices):
        STREETS = "streets", "Import of streets"
        SPACES = "spaces", "Import of spaces"
        UNDO = "undo", "Undo of an import"
        REMOVAL = "removal", "Removal of a list"
        SIMULATION = "simulation", "Simulation"
        ACTIVITY = "activity", "Import of counts, payments or stays"
        WHAT_IF = "what_if", "What if"
        CRUISING = "cruising", "Estimate of cruising"

    class State(models.TextChoices):
        QUEUED = "queued", "Waiting to start"
        RUNNING = "running", "Running"
        PREVIEW = "preview", "Waiting for your decision"
        DONE = "done", "Done"
        FAILED = "failed", "Failed"
        DISCARDED = "discarded", "Discarded"

    kind = models.CharField(max_length=10, choices=Kind)
    region_slug = models.SlugField("region", db_index=False)
    options = models.JSONField(default=dict)
    file_name = models.CharField(max_length=200, blank=True)
    # In the database, since the worker may be on another machine. Emptied when the job is over.
    file = models.BinaryField(default=b"")
    approved = models.BooleanField(
        default=False, help_text="Staff have seen the preview, and chose to apply it."
    )

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    step = models.CharField(max_length=200, blank=True)
    progress = models.FloatField(default=0)
    result = models.JSONField(default=dict)
    report = models.TextField(blank=True)
    skipped_rows = models.BinaryField(default=b"", help_text="As CSV.")
    error = models.TextField(blank=True)
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField("started", auto_now_add=True)

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "imports and simulations"
        default_permissions = ["view"]
        permissions = [("import_curb", "Can import streets and spaces"), ("simulate", "Can run simulations")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} for {self.region_slug}"

    @property
    def active(self) -> bool:
        return self.state in (self.State.QUEUED, self.State.RUNNING)
