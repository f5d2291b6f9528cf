import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models
from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState

import parking.models.job
import parking.models.region


class Relabel(migrations.SeparateDatabaseAndState):
    """Changes of wording alone. The models are rebuilt once, as doing so after each takes seconds."""

    def __init__(self, operations: list[Operation]) -> None:
        super().__init__(state_operations=operations)

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        vars(state).pop("apps", None)
        super().state_forwards(app_label, state)


class Migration(migrations.Migration):
    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("parking", "0018_staff_regions"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="language",
            field=models.CharField(
                default=parking.models.job.current_language, editable=False, max_length=10
            ),
        ),
        Relabel(
            [
                migrations.AlterModelOptions(
                    name="apikey",
                    options={"verbose_name": "API key", "verbose_name_plural": "API keys"},
                ),
                migrations.AlterModelOptions(
                    name="bulkchange",
                    options={
                        "ordering": ["-id"],
                        "verbose_name": "bulk change",
                        "verbose_name_plural": "bulk changes",
                    },
                ),
                migrations.AlterModelOptions(
                    name="closure",
                    options={
                        "ordering": ["-starts_at"],
                        "verbose_name": "closure",
                        "verbose_name_plural": "closures",
                    },
                ),
                migrations.AlterModelOptions(
                    name="job",
                    options={
                        "default_permissions": ["view"],
                        "ordering": ["-id"],
                        "permissions": [
                            ("import_curb", "Can import streets and spaces"),
                            ("simulate", "Can run simulations"),
                        ],
                        "verbose_name": "job",
                        "verbose_name_plural": "imports and simulations",
                    },
                ),
                migrations.AlterModelOptions(
                    name="namedperiod",
                    options={
                        "ordering": ["region", "name"],
                        "verbose_name": "period",
                        "verbose_name_plural": "periods",
                    },
                ),
                migrations.AlterModelOptions(
                    name="observation",
                    options={"verbose_name": "observation", "verbose_name_plural": "observations"},
                ),
                migrations.AlterModelOptions(
                    name="recipient",
                    options={"verbose_name": "recipient", "verbose_name_plural": "recipients"},
                ),
                migrations.AlterModelOptions(
                    name="region",
                    options={
                        "ordering": ["name", "slug"],
                        "verbose_name": "region",
                        "verbose_name_plural": "regions",
                    },
                ),
                migrations.AlterModelOptions(
                    name="request",
                    options={"verbose_name": "request", "verbose_name_plural": "requests"},
                ),
                migrations.AlterModelOptions(
                    name="ruleline",
                    options={"verbose_name": "line", "verbose_name_plural": "lines"},
                ),
                migrations.AlterModelOptions(
                    name="space",
                    options={"verbose_name": "space", "verbose_name_plural": "spaces"},
                ),
                migrations.AlterModelOptions(
                    name="subscription",
                    options={"verbose_name": "e-mail report", "verbose_name_plural": "e-mail reports"},
                ),
                migrations.AlterModelOptions(
                    name="tariffline",
                    options={"ordering": ["id"], "verbose_name": "price", "verbose_name_plural": "prices"},
                ),
                migrations.AlterModelOptions(
                    name="zone",
                    options={"ordering": ["name"], "verbose_name": "zone", "verbose_name_plural": "zones"},
                ),
                migrations.AlterField(
                    model_name="apikey",
                    name="created_at",
                    field=models.DateTimeField(auto_now_add=True, verbose_name="created at"),
                ),
                migrations.AlterField(
                    model_name="apikey",
                    name="created_by",
                    field=models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="created by",
                    ),
                ),
                migrations.AlterField(
                    model_name="apikey",
                    name="name",
                    field=models.CharField(
                        help_text="Who or what uses it.", max_length=100, verbose_name="name"
                    ),
                ),
                migrations.AlterField(
                    model_name="apikey",
                    name="revoked",
                    field=models.BooleanField(
                        default=False, help_text="A revoked key never works again.", verbose_name="revoked"
                    ),
                ),
                migrations.AlterField(
                    model_name="apikey",
                    name="role",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="auth.group",
                        verbose_name="role",
                    ),
                ),
                migrations.AlterField(
                    model_name="bulkchange",
                    name="made_at",
                    field=models.DateTimeField(default=django.utils.timezone.now, verbose_name="made at"),
                ),
                migrations.AlterField(
                    model_name="bulkchange",
                    name="made_by",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="made by",
                    ),
                ),
                migrations.AlterField(
                    model_name="closure",
                    name="area",
                    field=models.JSONField(blank=True, null=True, verbose_name="area"),
                ),
                migrations.AlterField(
                    model_name="closure",
                    name="reason",
                    field=models.CharField(
                        help_text="Drivers can see this.", max_length=100, verbose_name="reason"
                    ),
                ),
                migrations.AlterField(
                    model_name="closure",
                    name="region",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="closures",
                        to="parking.region",
                        verbose_name="region",
                    ),
                ),
                migrations.AlterField(
                    model_name="closure",
                    name="zone",
                    field=models.ForeignKey(
                        blank=True,
                        help_text="Or draw an area.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="parking.zone",
                        verbose_name="zone",
                    ),
                ),
                migrations.AlterField(
                    model_name="delivery",
                    name="by_hand",
                    field=models.BooleanField(default=False, verbose_name="by hand"),
                ),
                migrations.AlterField(
                    model_name="delivery",
                    name="error",
                    field=models.TextField(blank=True, verbose_name="error"),
                ),
                migrations.AlterField(
                    model_name="delivery",
                    name="first_day",
                    field=models.DateField(verbose_name="first day"),
                ),
                migrations.AlterField(
                    model_name="delivery",
                    name="frequency",
                    field=models.CharField(
                        choices=[
                            ("daily", "Daily"),
                            ("weekly", "Weekly, on Monday"),
                            ("monthly", "Monthly, on the 1st"),
                        ],
                        max_length=7,
                        verbose_name="frequency",
                    ),
                ),
                migrations.AlterField(
                    model_name="delivery",
                    name="next_try_at",
                    field=models.DateTimeField(
                        db_index=True,
                        default=django.utils.timezone.now,
                        help_text="Empty once done or given up.",
                        null=True,
                        verbose_name="next try at",
                    ),
                ),
                migrations.AlterField(
                    model_name="delivery",
                    name="recipient",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="deliveries",
                        to="parking.recipient",
                        verbose_name="recipient",
                    ),
                ),
                migrations.AlterField(
                    model_name="delivery",
                    name="sent_at",
                    field=models.DateTimeField(null=True, verbose_name="sent at"),
                ),
                migrations.AlterField(
                    model_name="delivery",
                    name="tries",
                    field=models.PositiveIntegerField(default=0, verbose_name="tries"),
                ),
                migrations.AlterField(
                    model_name="job",
                    name="file_name",
                    field=models.CharField(blank=True, max_length=200, verbose_name="file name"),
                ),
                migrations.AlterField(
                    model_name="job",
                    name="kind",
                    field=models.CharField(
                        choices=[
                            ("streets", "Import of streets"),
                            ("spaces", "Import of spaces"),
                            ("undo", "Undo of an import"),
                            ("removal", "Removal of a list"),
                            ("simulation", "Simulation"),
                            ("activity", "Import of counts, payments or stays"),
                            ("what_if", "What if"),
                            ("cruising", "Estimate of cruising"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                migrations.AlterField(
                    model_name="job",
                    name="next_try_at",
                    field=models.DateTimeField(
                        db_index=True,
                        default=django.utils.timezone.now,
                        help_text="Empty once done or given up.",
                        null=True,
                        verbose_name="next try at",
                    ),
                ),
                migrations.AlterField(
                    model_name="job",
                    name="started_by",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="started by",
                    ),
                ),
                migrations.AlterField(
                    model_name="job",
                    name="state",
                    field=models.CharField(
                        choices=[
                            ("queued", "Waiting to start"),
                            ("running", "Running"),
                            ("preview", "Waiting for your decision"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("discarded", "Discarded"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                migrations.AlterField(
                    model_name="job",
                    name="tries",
                    field=models.PositiveIntegerField(default=0, verbose_name="tries"),
                ),
                migrations.AlterField(
                    model_name="namedperiod",
                    name="name",
                    field=models.CharField(max_length=200, verbose_name="name"),
                ),
                migrations.AlterField(
                    model_name="namedperiod",
                    name="region",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="periods",
                        to="parking.region",
                        verbose_name="region",
                    ),
                ),
                migrations.AlterField(
                    model_name="observation",
                    name="at",
                    field=models.DateTimeField(verbose_name="at"),
                ),
                migrations.AlterField(
                    model_name="observation",
                    name="region",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="observations",
                        to="parking.region",
                        verbose_name="region",
                    ),
                ),
                migrations.AlterField(
                    model_name="observation",
                    name="source",
                    field=models.CharField(
                        choices=[
                            ("parked", "A driver parked"),
                            ("parked_unasked", "A driver parked without being sent"),
                            ("sensor_taken", "A sensor or meter saw a car arrive"),
                            ("sensor_free", "A sensor or meter saw a car leave"),
                            ("left", "A driver left"),
                            ("report", "A driver found it taken"),
                            ("block_report", "A driver found the block full"),
                            ("undone", "A driver took back their report"),
                        ],
                        max_length=20,
                        verbose_name="source",
                    ),
                ),
                migrations.AlterField(
                    model_name="observation",
                    name="space",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="observations",
                        to="parking.space",
                        verbose_name="space",
                    ),
                ),
                migrations.AlterField(
                    model_name="observation",
                    name="taken",
                    field=models.BooleanField(verbose_name="taken"),
                ),
                migrations.AlterField(
                    model_name="perioddates",
                    name="first_day",
                    field=models.DateField(verbose_name="first day"),
                ),
                migrations.AlterField(
                    model_name="perioddates",
                    name="last_day",
                    field=models.DateField(
                        blank=True,
                        help_text="It counts too. Empty: only the first day.",
                        null=True,
                        verbose_name="last day",
                    ),
                ),
                migrations.AlterField(
                    model_name="pushmessage",
                    name="next_try_at",
                    field=models.DateTimeField(
                        db_index=True,
                        default=django.utils.timezone.now,
                        help_text="Empty once done or given up.",
                        null=True,
                        verbose_name="next try at",
                    ),
                ),
                migrations.AlterField(
                    model_name="pushmessage",
                    name="tries",
                    field=models.PositiveIntegerField(default=0, verbose_name="tries"),
                ),
                migrations.AlterField(
                    model_name="recipient",
                    name="unsubscribed_at",
                    field=models.DateTimeField(editable=False, null=True, verbose_name="unsubscribed at"),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="country",
                    field=models.CharField(blank=True, max_length=2, verbose_name="country"),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="currency",
                    field=models.CharField(
                        default="XXX",
                        help_text="ISO 4217, such as EUR. XXX is none.",
                        max_length=3,
                        validators=[django.core.validators.RegexValidator("^[A-Z]{3}\\Z")],
                        verbose_name="currency",
                    ),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="drives_on_left",
                    field=models.BooleanField(default=False, verbose_name="drives on left"),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="first_guess",
                    field=models.CharField(
                        blank=True,
                        choices=[
                            ("quiet", "quiet: 40% taken"),
                            ("busy", "busy: 80% taken"),
                            ("full", "full: 95% taken"),
                        ],
                        help_text="How full the curb usually is, until drivers have shown otherwise. Empty counts as busy.",
                        max_length=5,
                        verbose_name="first guess",
                    ),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="imported_at",
                    field=models.DateTimeField(verbose_name="imported at"),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="name",
                    field=models.CharField(max_length=100, verbose_name="name"),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="policy",
                    field=models.CharField(
                        choices=parking.models.region._policy_choices,
                        default="fpa2",
                        help_text="fpa2 is recommended. The others are the paper's, and suit only streets where nearly all use the app.",
                        max_length=20,
                        verbose_name="policy",
                    ),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="slug",
                    field=models.SlugField(unique=True, verbose_name="slug"),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="subdivision",
                    field=models.CharField(
                        blank=True,
                        help_text="The state, province or nation whose public holidays hold here.",
                        max_length=40,
                        verbose_name="subdivision",
                    ),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="time_zone",
                    field=models.CharField(
                        help_text="Rules follow it.",
                        max_length=64,
                        validators=[parking.models.region.validate_time_zone],
                        verbose_name="time zone",
                    ),
                ),
                migrations.AlterField(
                    model_name="request",
                    name="created_at",
                    field=models.DateTimeField(verbose_name="created at"),
                ),
                migrations.AlterField(
                    model_name="request",
                    name="ended_at",
                    field=models.DateTimeField(null=True, verbose_name="ended at"),
                ),
                migrations.AlterField(
                    model_name="request",
                    name="notice",
                    field=models.CharField(
                        blank=True,
                        choices=[
                            (
                                "no_space_in_reach",
                                "No space that suits your stay lies within your walking limit.",
                            ),
                            (
                                "all_spaces_taken",
                                "Every suitable space within your walking limit is taken. You keep your place in the queue.",
                            ),
                            ("space_lost", "That space is gone. You are first in line for another."),
                            (
                                "stay_not_allowed",
                                "The rules here do not allow your whole stay. Check the signs.",
                            ),
                            (
                                "rules_changed",
                                "The city has closed this space or changed its rules. Please move your car in time.",
                            ),
                            (
                                "space_reported",
                                "Another driver says that they have parked in your space. If you have left, please say so.",
                            ),
                            ("went_silent", "The request ended because no position arrived for a long time."),
                            ("hold_expired", "The space was released because you did not arrive in time."),
                            ("stay_expired", "The space was released because your stay ended long ago."),
                        ],
                        max_length=20,
                        verbose_name="notice",
                    ),
                ),
                migrations.AlterField(
                    model_name="request",
                    name="parked_at",
                    field=models.DateTimeField(null=True, verbose_name="parked at"),
                ),
                migrations.AlterField(
                    model_name="request",
                    name="region",
                    field=models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="requests",
                        to="parking.region",
                        verbose_name="region",
                    ),
                ),
                migrations.AlterField(
                    model_name="request",
                    name="space",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="requests",
                        to="parking.space",
                        verbose_name="space",
                    ),
                ),
                migrations.AlterField(
                    model_name="request",
                    name="state",
                    field=models.CharField(
                        choices=[
                            ("WAIT", "WAIT"),
                            ("READY", "READY"),
                            ("ASSIGNED", "ASSIGNED"),
                            ("PARKED", "PARKED"),
                            ("DONE", "DONE"),
                            ("CANCELLED", "CANCELLED"),
                            ("EXPIRED", "EXPIRED"),
                        ],
                        default="WAIT",
                        max_length=9,
                        verbose_name="state",
                    ),
                ),
                migrations.AlterField(
                    model_name="ruleline",
                    name="days",
                    field=models.JSONField(default=list, verbose_name="days"),
                ),
                migrations.AlterField(
                    model_name="ruleline",
                    name="paid",
                    field=models.BooleanField(default=False, verbose_name="paid"),
                ),
                migrations.AlterField(
                    model_name="ruleprofile",
                    name="name",
                    field=models.CharField(
                        help_text="Such as “Town centre, two hours”.",
                        max_length=100,
                        unique=True,
                        verbose_name="name",
                    ),
                ),
                migrations.AlterField(
                    model_name="space",
                    name="closed",
                    field=models.BooleanField(
                        default=False,
                        help_text="A closed space is not offered. Imports keep this.",
                        verbose_name="closed",
                    ),
                ),
                migrations.AlterField(
                    model_name="space",
                    name="dataset",
                    field=models.ForeignKey(
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="spaces",
                        to="parking.spacesource",
                        verbose_name="dataset",
                    ),
                ),
                migrations.AlterField(
                    model_name="space",
                    name="estimated",
                    field=models.BooleanField(
                        default=False,
                        help_text="Inferred on a street with no parking tags.",
                        verbose_name="estimated",
                    ),
                ),
                migrations.AlterField(
                    model_name="space",
                    name="kind",
                    field=models.CharField(
                        blank=True,
                        choices=[
                            ("general", "For everybody"),
                            ("disabled", "Disabled bay"),
                            ("charging", "Charging bay"),
                            ("loading", "Loading bay"),
                        ],
                        help_text="Empty: whatever its rules say. Imports keep this.",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                migrations.AlterField(
                    model_name="space",
                    name="region",
                    field=models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="spaces",
                        to="parking.region",
                        verbose_name="region",
                    ),
                ),
                migrations.AlterField(
                    model_name="space",
                    name="retired_at",
                    field=models.DateTimeField(blank=True, null=True, verbose_name="retired at"),
                ),
                migrations.AlterField(
                    model_name="space",
                    name="source",
                    field=models.CharField(
                        choices=[("osm", "OpenStreetMap"), ("city", "The city's data"), ("staff", "Staff")],
                        default="staff",
                        max_length=10,
                        verbose_name="source",
                    ),
                ),
                migrations.AlterField(
                    model_name="stallalert",
                    name="next_try_at",
                    field=models.DateTimeField(
                        db_index=True,
                        default=django.utils.timezone.now,
                        help_text="Empty once done or given up.",
                        null=True,
                        verbose_name="next try at",
                    ),
                ),
                migrations.AlterField(
                    model_name="stallalert",
                    name="tries",
                    field=models.PositiveIntegerField(default=0, verbose_name="tries"),
                ),
                migrations.AlterField(
                    model_name="subscription",
                    name="active",
                    field=models.BooleanField(default=True, verbose_name="active"),
                ),
                migrations.AlterField(
                    model_name="subscription",
                    name="frequency",
                    field=models.CharField(
                        choices=[
                            ("daily", "Daily"),
                            ("weekly", "Weekly, on Monday"),
                            ("monthly", "Monthly, on the 1st"),
                        ],
                        default="weekly",
                        max_length=7,
                        verbose_name="frequency",
                    ),
                ),
                migrations.AlterField(
                    model_name="subscription",
                    name="name",
                    field=models.CharField(
                        help_text="The subject of the e-mail begins with this.",
                        max_length=100,
                        verbose_name="name",
                    ),
                ),
                migrations.AlterField(
                    model_name="subscription",
                    name="region",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="subscriptions",
                        to="parking.region",
                        verbose_name="region",
                    ),
                ),
                migrations.AlterField(
                    model_name="subscription",
                    name="zones",
                    field=models.ManyToManyField(
                        blank=True,
                        help_text="None: the whole region.",
                        to="parking.zone",
                        verbose_name="zones",
                    ),
                ),
                migrations.AlterField(
                    model_name="tariffline",
                    name="days",
                    field=models.JSONField(default=list, verbose_name="days"),
                ),
                migrations.AlterField(
                    model_name="zone",
                    name="area",
                    field=models.JSONField(
                        help_text="A space in several zones belongs to each, and must obey the rules of all.",
                        verbose_name="area",
                    ),
                ),
                migrations.AlterField(
                    model_name="zone",
                    name="first_guess",
                    field=models.CharField(
                        blank=True,
                        choices=[
                            ("quiet", "quiet: 40% taken"),
                            ("busy", "busy: 80% taken"),
                            ("full", "full: 95% taken"),
                        ],
                        help_text="How full the curb usually is, until drivers have shown otherwise. Empty: the region's. Where zones overlap, the fuller counts.",
                        max_length=5,
                        verbose_name="first guess",
                    ),
                ),
                migrations.AlterField(
                    model_name="zone",
                    name="name",
                    field=models.CharField(max_length=100, verbose_name="name"),
                ),
                migrations.AlterField(
                    model_name="zone",
                    name="region",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="zones",
                        to="parking.region",
                        verbose_name="region",
                    ),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="default_max_walk_m",
                    field=models.PositiveIntegerField(
                        default=800,
                        help_text="For drivers who name none. From 50 to 3000.",
                        validators=[
                            parking.models.region.validate_finite,
                            django.core.validators.MinValueValidator(50),
                            django.core.validators.MaxValueValidator(3000),
                        ],
                        verbose_name="default walking limit (m)",
                    ),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="default_stay_minutes",
                    field=models.PositiveIntegerField(
                        default=60,
                        help_text="For drivers who name none, and FPA-1's first timer. From 1 to 1440.",
                        validators=[
                            parking.models.region.validate_finite,
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="default stay (min)",
                    ),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="hourly_rate",
                    field=models.PositiveIntegerField(
                        blank=True,
                        default=None,
                        help_text="Of paid spaces, in cents. Empty: not published. From 1 to 1000000.",
                        null=True,
                        validators=[
                            parking.models.region.validate_finite,
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                        verbose_name="hourly rate",
                    ),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="initial_radius_m",
                    field=models.FloatField(
                        blank=True,
                        default=None,
                        help_text="Of the allocation area. Empty: the mean street length. From 20 to 2000.",
                        null=True,
                        validators=[
                            parking.models.region.validate_finite,
                            django.core.validators.MinValueValidator(20),
                            django.core.validators.MaxValueValidator(2000),
                        ],
                        verbose_name="initial radius (m)",
                    ),
                ),
                migrations.AlterField(
                    model_name="region",
                    name="overstay_grace_minutes",
                    field=models.PositiveIntegerField(
                        default=60,
                        help_text="With no leave report, a space is freed this late. From 0 to 1440.",
                        validators=[
                            parking.models.region.validate_finite,
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="overstay grace (min)",
                    ),
                ),
            ]
        ),
    ]
