from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("parking", "0020_job_retention"),
    ]

    operations = [
        migrations.CreateModel(
            name="LastBackup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("taken_at", models.DateTimeField()),
            ],
        ),
    ]
