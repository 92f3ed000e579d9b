"""Format 3: outages."""

from django.db import migrations


def upgrade(apps, schema_editor):
    pass


class Migration(migrations.Migration):
    dependencies = [("records", "0004_change_sets")]

    operations = [migrations.RunPython(upgrade, migrations.RunPython.noop)]
