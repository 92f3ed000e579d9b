"""Format 3: a list remembers its brief, and a place may be on several."""

import django.db.models.deletion
from django.db import migrations, models


def upgrade(apps, schema_editor):
    """Earlier data needs no change."""


class Migration(migrations.Migration):
    dependencies = [("orders", "0004_outages"), ("records", "0006_sources")]

    operations = [
        migrations.CreateModel(
            name="PlaceList",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("name", models.CharField(max_length=200)),
                ("brief", models.JSONField()),
            ],
        ),
        migrations.AddField(
            model_name="listed",
            name="version",
            field=models.PositiveIntegerField(db_default=1, default=1),
        ),
        migrations.AlterField(
            model_name="listed",
            name="station",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="records.station",
            ),
        ),
        migrations.AddConstraint(
            model_name="listed",
            constraint=models.UniqueConstraint(fields=("station", "list_name"), name="listed_once"),
        ),
        migrations.AddField(
            model_name="placelist",
            name="network",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="records.network"
            ),
        ),
        migrations.AddConstraint(
            model_name="placelist",
            constraint=models.UniqueConstraint(fields=("network", "name"), name="list_name"),
        ),
    ]
