"""Format 3: what each source last said."""

from django.db import migrations


def upgrade(apps, schema_editor):
    pass


class Migration(migrations.Migration):
    dependencies = [("records", "0005_outages")]

    operations = [migrations.RunPython(upgrade, migrations.RunPython.noop)]
