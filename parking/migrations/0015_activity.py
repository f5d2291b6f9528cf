from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("parking", "0014_staff_scope")]

    operations = []
