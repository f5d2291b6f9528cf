import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("parking", "0015_activity")]

    operations = [
        migrations.CreateModel(
            name="OccupancyFit",
            fields=[
                ("tries", models.PositiveIntegerField(default=0)),
                (
                    "next_try_at",
                    models.DateTimeField(
                        db_index=True,
                        default=django.utils.timezone.now,
                        help_text="Empty once done or given up.",
                        null=True,
                    ),
                ),
                (
                    "region",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="parking.region",
                    ),
                ),
                (
                    "wanted",
                    models.TextField(blank=True, help_text="The evidence that the next refit is for."),
                ),
                (
                    "fitted",
                    models.TextField(blank=True, help_text="The evidence that the last refit was for."),
                ),
                ("version", models.UUIDField(help_text="Empty while there is no evidence.", null=True)),
                ("fitted_at", models.DateTimeField(null=True)),
                ("model", models.BinaryField(default=b"")),
                (
                    "history",
                    models.BinaryField(default=b"", help_text="How each day differed from the usual."),
                ),
            ],
            options={"abstract": False},
        ),
    ]
