import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("parking", "0015_activity")]

    operations = [
        migrations.CreateModel(
            name="OccupancyFit",
            fields=[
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
                    models.TextField(blank=True, help_text="The imports that the last refit set out from."),
                ),
                (
                    "next_try_at",
                    models.DateTimeField(help_text="Only an import starts a refit before then.", null=True),
                ),
                ("fitted", models.TextField(blank=True, help_text="What the stored fit was made from.")),
                ("version", models.UUIDField(help_text="Empty while there is no evidence.", null=True)),
                ("model", models.BinaryField(default=b"")),
                (
                    "history",
                    models.BinaryField(default=b"", help_text="Each face's mean on each day with evidence."),
                ),
            ],
        ),
    ]
