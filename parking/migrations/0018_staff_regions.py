from typing import Any

import django.db.models.deletion
from django.db import migrations, models

_REGION_OF = {
    "region": "pk",
    "zone": "region",
    "closure": "region",
    "space": "region",
    "namedperiod": "region",
    "explanation": "region",
    "subscription": "region",
    "delivery": "recipient__subscription__region",
    "job": "region_slug",
}


def place_the_log(apps: Any, schema_editor: Any) -> None:
    """An entry about a row that has since been deleted stays without a region."""
    using, LogRegion = schema_editor.connection.alias, apps.get_model("parking", "LogRegion")
    by_slug = dict(apps.get_model("parking", "Region").objects.using(using).values_list("slug", "pk"))
    log = apps.get_model("admin", "LogEntry").objects.using(using).filter(content_type__app_label="parking")
    for name, lookup in _REGION_OF.items():
        if not (entries := list(log.filter(content_type__model=name).values_list("pk", "object_id"))):
            continue
        rows = apps.get_model("parking", name).objects.using(using).values_list("id", lookup)
        regions = {str(pk): by_slug.get(region) if name == "job" else region for pk, region in rows}
        LogRegion.objects.using(using).bulk_create(
            (LogRegion(entry_id=pk, region_id=regions[row]) for pk, row in entries if regions.get(row)),
            batch_size=1000,
        )


def place_bulk_changes(apps: Any, schema_editor: Any) -> None:
    using = schema_editor.connection.alias
    if changes := list(apps.get_model("parking", "BulkChange").objects.using(using)):
        region_of = dict(apps.get_model("parking", "Space").objects.using(using).values_list("id", "region"))
        for change in changes:
            if len(regions := {region_of[pk] for pk, _, _ in change.values if pk in region_of}) == 1:
                change.region_id = regions.pop()
                change.save(update_fields=["region"])


def check_constraints_now(apps: Any, schema_editor: Any) -> None:
    """PostgreSQL makes no index on a table with checks pending, and the indexes come last."""
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")


class Migration(migrations.Migration):
    dependencies = [("parking", "0017_price_advice"), ("admin", "0003_logentry_add_action_flag_choices")]

    operations = [
        migrations.AddField("apikey", "limited", models.BooleanField(default=False, editable=False)),
        migrations.AddField(
            "apikey", "regions", models.ManyToManyField(blank=True, related_name="+", to="parking.region")
        ),
        migrations.AddField(
            "bulkchange",
            "region",
            models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="parking.region"
            ),
        ),
        migrations.AlterField(
            "facetally",
            "face",
            models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="parking.blockface"
            ),
        ),
        migrations.AlterField(
            "request",
            "target",
            models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="+",
                to="parking.space",
            ),
        ),
        migrations.CreateModel(
            "LogRegion",
            [
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="about",
                        serialize=False,
                        to="admin.logentry",
                    ),
                ),
                (
                    "region",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="parking.region"
                    ),
                ),
            ],
            options={"default_permissions": ()},
        ),
        migrations.RunPython(place_the_log, migrations.RunPython.noop),
        migrations.RunPython(place_bulk_changes, migrations.RunPython.noop),
        migrations.RunPython(check_constraints_now, migrations.RunPython.noop),
    ]
