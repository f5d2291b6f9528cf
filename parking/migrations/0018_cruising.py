from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("parking", "0017_price_advice")]

    operations = []
