from decimal import Decimal
from typing import Any

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import migrations, models
from django.utils import timezone

from parking.models.block_price import validate_bands


def _id() -> Any:
    return models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")


def _user() -> Any:
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")


def _percent(name: str, default: int, *validators: Any) -> Any:
    return models.PositiveSmallIntegerField(
        name, default=default, validators=[*validators, MaxValueValidator(100)]
    )


def _bands(name: str) -> Any:
    return models.CharField(
        name, max_length=120, blank=True, default="8-12, 12-15, 15-18, 18-22", validators=[validate_bands]
    )


class Migration(migrations.Migration):
    dependencies = [
        ("parking", "0016_occupancy_fit"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="PricePolicy",
            fields=[
                ("id", _id()),
                (
                    "region",
                    models.OneToOneField("parking.region", models.CASCADE, related_name="price_policy"),
                ),
                ("raise_from", _percent("up a step from (%)", 80, MinValueValidator(1))),
                ("keep_from", _percent("unchanged from (%)", 60, MinValueValidator(1))),
                ("lower_from", _percent("down a step from (%)", 30)),
                ("step", models.DecimalField("step, per hour", max_digits=9, decimal_places=3)),
                (
                    "floor",
                    models.DecimalField(
                        "lowest price, per hour",
                        max_digits=9,
                        decimal_places=3,
                        default=Decimal(),
                        validators=[MinValueValidator(0)],
                    ),
                ),
                ("weekday_bands", _bands("bands on weekdays")),
                ("weekend_bands", _bands("bands at the weekend")),
            ],
            options={"default_permissions": ()},
        ),
        migrations.CreateModel(
            name="PriceChange",
            fields=[
                ("id", _id()),
                ("region", models.ForeignKey("parking.region", models.CASCADE, related_name="price_changes")),
                (
                    "key",
                    models.UUIDField(unique=True, help_text="Of the confirmation, which so counts once."),
                ),
                ("made_by", _user()),
                ("made_at", models.DateTimeField(default=timezone.now)),
                ("undone_by", _user()),
                ("undone_at", models.DateTimeField(null=True)),
            ],
            options={"ordering": ["-id"], "default_permissions": ()},
        ),
        migrations.CreateModel(
            name="BlockPrice",
            fields=[
                ("id", _id()),
                ("change", models.ForeignKey("parking.pricechange", models.CASCADE, related_name="prices")),
                ("face", models.ForeignKey("parking.blockface", models.CASCADE, related_name="+")),
                ("space_ids", models.JSONField(help_text="Which it follows if an import redraws the face.")),
                ("weekend", models.BooleanField()),
                ("from_hour", models.PositiveSmallIntegerField()),
                ("until_hour", models.PositiveSmallIntegerField()),
                ("old_tariff", models.JSONField()),
                ("tariff", models.JSONField()),
                ("occupancy", models.FloatField(help_text="On which the advice rested.")),
            ],
            options={"default_permissions": ()},
        ),
    ]
