from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("parking", "0016_occupancy_fit")]

    operations = []
