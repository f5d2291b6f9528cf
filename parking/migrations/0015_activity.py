import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("parking", "0014_staff_scope"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ActivityImport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("counts", "Counts"), ("payments", "Payments"), ("stays", "Stays")],
                        max_length=10,
                    ),
                ),
                ("file_name", models.CharField(max_length=200)),
                ("rows", models.PositiveIntegerField(default=0)),
                ("first_day", models.DateField(null=True)),
                ("last_day", models.DateField(null=True)),
                ("generated", models.BooleanField(default=False)),
                (
                    "digest",
                    models.CharField(blank=True, help_text="Of its rows, in whatever order.", max_length=64),
                ),
                (
                    "sites",
                    models.BinaryField(
                        default=b"", help_text="Where its payments or stays were, as NumPy arrays."
                    ),
                ),
                ("imported_at", models.DateTimeField(auto_now_add=True)),
                (
                    "imported_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="activity_imports",
                        to="parking.region",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="ActivityDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("counts", "Counts"), ("payments", "Payments"), ("stays", "Stays")],
                        max_length=10,
                    ),
                ),
                ("day", models.DateField()),
                ("data", models.BinaryField()),
                (
                    "region",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="activity_days",
                        to="parking.region",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        help_text="Empty where it sums the records of all files.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="days",
                        to="parking.activityimport",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "indexes": [models.Index(fields=["region", "kind", "day"], name="activity_by_day")],
            },
        ),
        migrations.CreateModel(
            name="ActivityRecords",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("data", models.BinaryField()),
                (
                    "source",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="records",
                        to="parking.activityimport",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [models.UniqueConstraint(fields=("source", "day"), name="one_record_a_day")],
            },
        ),
        migrations.CreateModel(
            name="Count",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "anchor",
                    models.BigIntegerField(help_text="One of its spaces, which it follows to another face."),
                ),
                ("at", models.DateTimeField()),
                ("occupied", models.FloatField()),
                ("spaces", models.FloatField()),
                (
                    "key",
                    models.CharField(
                        help_text="The same for the same count, however it arrives.", max_length=100
                    ),
                ),
                (
                    "counted_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "face",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="parking.blockface"
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="counts",
                        to="parking.region",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="counts",
                        to="parking.activityimport",
                    ),
                ),
            ],
            options={
                "default_permissions": ["add"],
                "indexes": [models.Index(fields=["region", "at"], name="count_by_time")],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("source", None)), fields=("region", "key"), name="one_count_a_key"
                    )
                ],
            },
        ),
    ]
