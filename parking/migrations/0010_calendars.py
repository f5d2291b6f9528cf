import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("parking", "0009_tariffs"),
    ]

    operations = [
        migrations.AddField(
            model_name="region",
            name="subdivision",
            field=models.CharField(
                blank=True,
                help_text="The state, province or nation whose public holidays hold here.",
                max_length=40,
            ),
        ),
        migrations.AddField(
            model_name="region",
            name="period_dates",
            field=models.JSONField(default=list, editable=False, help_text="A copy of its periods' dates."),
        ),
        migrations.CreateModel(
            name="NamedPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="periods",
                        to="parking.region",
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "known_from",
                    models.DateField(
                        blank=True,
                        help_text="From this day on, the dates below are the only ones. Empty: from the first of them.",
                        null=True,
                        verbose_name="complete from",
                    ),
                ),
                (
                    "known_until",
                    models.DateField(
                        blank=True,
                        help_text="Empty: until the last of them. After that, drivers get the stricter rules again.",
                        null=True,
                        verbose_name="complete until",
                    ),
                ),
            ],
            options={
                "verbose_name": "period",
                "ordering": ["region", "name"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("region", "name"),
                        name="one_period_a_name",
                        violation_error_message="This region has this period already. Add the dates to that one.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="PeriodDates",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="dates",
                        to="parking.namedperiod",
                    ),
                ),
                ("first_day", models.DateField()),
                (
                    "last_day",
                    models.DateField(
                        blank=True, help_text="It counts too. Empty: only the first day.", null=True
                    ),
                ),
            ],
            options={
                "verbose_name": "dates",
                "verbose_name_plural": "dates",
                "ordering": ["first_day"],
            },
        ),
    ]
