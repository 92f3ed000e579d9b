"""Format 3: what each source last said."""

from django.db import migrations


def upgrade(apps, schema_editor):
    pass


class Migration(migrations.Migration):
    dependencies = [("orders", "0004_outages"), ("records", "0006_sources")]

    operations = [migrations.RunPython(upgrade, migrations.RunPython.noop)]
