import django.db.models.deletion
import django.utils.timezone
from django.apps.registry import Apps
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def mark_older_data(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    alias = editor.connection.alias
    apps.get_model("parking", "Region").objects.using(alias).update(read_again=True)
    sources = apps.get_model("parking", "SpaceSource").objects.using(alias)
    sources.update(read_again=True, file_stem=models.F("name"))
    spaces = apps.get_model("parking", "Space").objects.using(alias)
    spaces.filter(retired_at__isnull=False, vanished=False).update(retired_by_staff=True)


class Migration(migrations.Migration):
    dependencies = [
        ("parking", "0006_push_failures"),
    ]

    operations = [
        migrations.CreateModel(
            name="CurbBan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("from_m", models.FloatField()),
                ("to_m", models.FloatField()),
                (
                    "closes_street",
                    models.BooleanField(default=False, help_text="While it holds, no car may drive there."),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LastImport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "file_name",
                    models.CharField(blank=True, help_text="Empty: the source was removed.", max_length=200),
                ),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "before",
                    models.BinaryField(help_text="What the source said until then, as a NumPy archive."),
                ),
            ],
        ),
        migrations.AddField(
            model_name="region",
            name="read_again",
            field=models.BooleanField(
                default=False, editable=False, help_text="The reader of its map may have dropped rules."
            ),
        ),
        migrations.AddField(
            model_name="space",
            name="covered_by",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                editable=False,
                help_text="The space that stands for this one, and has its rules too.",
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="parking.space",
            ),
        ),
        migrations.AddField(
            model_name="space",
            name="layered_rule_set",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                editable=False,
                help_text="Of all sources together, where several speak of this spot.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="parking.ruleset",
            ),
        ),
        migrations.AddField(
            model_name="space",
            name="retired_by_staff",
            field=models.BooleanField(default=False, editable=False),
        ),
        migrations.AddField(
            model_name="spacesource",
            name="banned",
            field=models.JSONField(
                default=list, help_text="Those of them that hold against other lists too."
            ),
        ),
        migrations.AddField(
            model_name="spacesource",
            name="dated_bans",
            field=models.JSONField(default=list, help_text="Its rules for others' spaces, each with points."),
        ),
        migrations.AddField(
            model_name="spacesource",
            name="file_stem",
            field=models.CharField(blank=True, help_text="Its file's name, less the ending.", max_length=100),
        ),
        migrations.AddField(
            model_name="spacesource",
            name="imported_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="spacesource",
            name="read_again",
            field=models.BooleanField(default=False, help_text="Its reader may have dropped rules."),
        ),
        migrations.AddField(
            model_name="spacesource",
            name="removed",
            field=models.BooleanField(default=False),
        ),
        migrations.AddIndex(
            model_name="space",
            index=models.Index(
                condition=models.Q(("covered_by__isnull", False)), fields=["covered_by"], name="space_layers"
            ),
        ),
        migrations.AddField(
            model_name="curbban",
            name="face",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="parking.blockface"
            ),
        ),
        migrations.AddField(
            model_name="curbban",
            name="region",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="curb_bans", to="parking.region"
            ),
        ),
        migrations.AddField(
            model_name="curbban",
            name="rule_set",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="parking.ruleset",
            ),
        ),
        migrations.AddField(
            model_name="lastimport",
            name="region",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="last_import", to="parking.region"
            ),
        ),
        migrations.AddField(
            model_name="lastimport",
            name="source",
            field=models.ForeignKey(
                help_text="Empty: the map.",
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                to="parking.spacesource",
            ),
        ),
        migrations.RunPython(mark_older_data, migrations.RunPython.noop),
    ]
