import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("parking", "0013_policy_publication"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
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
            ),
        ),
        migrations.CreateModel(
            name="StaffScope",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("regions", models.ManyToManyField(blank=True, related_name="+", to="parking.region")),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="scope",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
    ]
