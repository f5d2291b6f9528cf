from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("parking", "0010_calendars")]

    operations = [
        migrations.AddField(
            model_name="closure",
            name="days",
            field=models.JSONField(blank=True, default=list, verbose_name="repeats on"),
        ),
        migrations.AddField(
            model_name="closure",
            name="daily_start",
            field=models.TimeField(
                blank=True, help_text="Both empty: all day.", null=True, verbose_name="starting at"
            ),
        ),
        migrations.AddField(
            model_name="closure",
            name="daily_end",
            field=models.TimeField(
                blank=True,
                help_text="Earlier than the start: the next morning.",
                null=True,
                verbose_name="ending at",
            ),
        ),
        migrations.AddField(
            model_name="closure",
            name="closes_street",
            field=models.BooleanField(
                default=False,
                help_text="No route leads through it while it is closed.",
                verbose_name="close the street too",
            ),
        ),
    ]
