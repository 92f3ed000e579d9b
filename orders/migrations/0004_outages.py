"""Format 3: outages."""

from django.db import migrations, models


def upgrade(apps, schema_editor):
    """One report of each standing fault takes its figure from the record of outages."""
    troubles = apps.get_model("orders.Trouble").objects
    confirmed = troubles.exclude(fault=None).order_by("stations_lost", "-pk")
    for fault, trouble in dict(confirmed.values_list("fault", "pk")).items():
        troubles.filter(pk=trouble).update(counts_fault=fault)


class Migration(migrations.Migration):
    dependencies = [("orders", "0003_format_3"), ("records", "0005_outages")]

    operations = [
        migrations.AddField(
            model_name="trouble",
            name="began",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="trouble",
            name="counts_fault",
            field=models.BigIntegerField(db_index=True, null=True),
        ),
        migrations.AddField(
            model_name="trouble",
            name="ended",
            field=models.DateTimeField(null=True),
        ),
        migrations.RunPython(upgrade, migrations.RunPython.noop),
    ]
