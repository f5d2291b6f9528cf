from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("parking", "0022_request_storage"),
    ]

    operations = [
        migrations.AddField(
            model_name="request",
            name="credit",
            field=models.FloatField(default=50.0, help_text="What is left for saying that spaces are taken."),
        ),
    ]
