from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("parking", "0012_bulk_changes")]

    operations = []
