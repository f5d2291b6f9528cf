import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("parking", "0012_bulk_changes")]

    operations = [
        migrations.CreateModel(
            name="CdsZone",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("digest", models.BigIntegerField()),
                ("published_ms", models.BigIntegerField()),
                ("updated_ms", models.BigIntegerField()),
                (
                    "region",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="parking.region"
                    ),
                ),
            ],
        ),
    ]
