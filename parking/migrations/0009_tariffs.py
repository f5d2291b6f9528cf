import django.db.models.deletion
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("parking", "0008_explanations")]

    operations = [
        migrations.CreateModel(
            name="TariffLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("days", models.JSONField(default=list)),
                (
                    "starts",
                    models.TimeField(
                        blank=True, help_text="Both empty: all day.", null=True, verbose_name="from"
                    ),
                ),
                (
                    "ends",
                    models.TimeField(
                        blank=True,
                        help_text="Earlier than the start: the next morning.",
                        null=True,
                        verbose_name="until",
                    ),
                ),
                (
                    "amount",
                    models.DecimalField(
                        decimal_places=3,
                        max_digits=12,
                        validators=[MinValueValidator(0)],
                        verbose_name="price",
                    ),
                ),
                (
                    "per_minutes",
                    models.PositiveIntegerField(
                        default=60,
                        validators=[MinValueValidator(1), MaxValueValidator(10080)],
                        verbose_name="per (minutes)",
                    ),
                ),
                (
                    "increment_minutes",
                    models.PositiveIntegerField(
                        default=1,
                        help_text="A lot that is begun is paid in full.",
                        validators=[MinValueValidator(1), MaxValueValidator(10080)],
                        verbose_name="sold in lots of (minutes)",
                    ),
                ),
                (
                    "steps",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="Later prices, each as the paid minute and the amount as text.",
                    ),
                ),
                (
                    "cap",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        help_text="For 24 hours from the first paid minute. Lines with the same cap share it.",
                        max_digits=12,
                        null=True,
                        verbose_name="at most, in a day",
                    ),
                ),
                (
                    "charges_free_spaces",
                    models.BooleanField(
                        default=False,
                        help_text=(
                            "Then everybody pays in these hours, also with a permit or in a disabled bay. To "
                            "exempt a permit, leave this off and give the zone rules with a paid line."
                        ),
                        verbose_name="also charge where parking is free",
                    ),
                ),
                (
                    "zone",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tariff_lines",
                        to="parking.zone",
                    ),
                ),
            ],
            options={"verbose_name": "price", "ordering": ["id"]},
        ),
    ]
