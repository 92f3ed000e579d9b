"""Format 3: outages."""

from django.db import migrations


def upgrade(apps, schema_editor):
    pass


class Migration(migrations.Migration):
    dependencies = [("orders", "0003_format_3"), ("records", "0005_outages")]

    operations = [migrations.RunPython(upgrade, migrations.RunPython.noop)]
