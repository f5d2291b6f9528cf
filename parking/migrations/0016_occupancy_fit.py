from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("parking", "0015_activity")]

    operations = []
