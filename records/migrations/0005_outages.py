"""Format 3: outages."""

import django.db.models.deletion
from django.db import migrations, models


def upgrade(apps, schema_editor):
    """The catch-up that follows starts each network's record, even if this run is cut short."""
    apps.get_model("records.Network").objects.update(proved=False)


class Migration(migrations.Migration):
    dependencies = [("records", "0004_change_sets")]

    operations = [
        migrations.CreateModel(
            name="InService",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("station", models.BigIntegerField(db_index=True)),
                ("office", models.BigIntegerField()),
                ("network", models.BigIntegerField()),
                ("box", models.BooleanField()),
                ("began", models.BigIntegerField()),
                ("ended", models.BigIntegerField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="RecordStart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("network", models.BigIntegerField(unique=True)),
                ("since", models.BigIntegerField()),
                ("upgraded", models.BooleanField()),
            ],
        ),
        migrations.AddField(
            model_name="failing",
            name="condition",
            field=models.CharField(db_default="", default="", max_length=16),
        ),
        migrations.AddField(
            model_name="failing",
            name="posted",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="fault",
            name="began",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="fault",
            name="ended",
            field=models.DateTimeField(null=True),
        ),
        migrations.CreateModel(
            name="FormerName",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("model", models.CharField(max_length=7)),
                ("record", models.BigIntegerField()),
                ("name", models.TextField()),
                ("customer", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("model", "record"), name="one_former_name")
                ],
            },
        ),
        migrations.CreateModel(
            name="OutageCause",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=30)),
                ("text", models.TextField()),
                ("fault", models.BigIntegerField(db_index=True, null=True)),
                ("authorization", models.BigIntegerField(db_index=True, null=True)),
                (
                    "changeset",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="records.changeset",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Spell",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("model", models.CharField(max_length=13)),
                ("record", models.BigIntegerField()),
                ("office", models.BigIntegerField()),
                ("what", models.JSONField()),
                ("wide", models.BooleanField()),
                ("entered", models.BigIntegerField()),
                ("left", models.BigIntegerField(null=True)),
                ("began", models.BigIntegerField()),
                ("ended", models.BigIntegerField(null=True)),
            ],
            options={
                "indexes": [models.Index(fields=["model", "record"], name="spell_record")],
            },
        ),
        migrations.CreateModel(
            name="Outage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("station", models.BigIntegerField(db_index=True)),
                ("office", models.BigIntegerField()),
                ("network", models.BigIntegerField()),
                ("box", models.BooleanField()),
                (
                    "loss",
                    models.SmallIntegerField(
                        choices=[
                            (1, "no dial warns it"),
                            (2, "only an alternate dial warns it"),
                            (3, "an alternate dial does not warn it"),
                            (4, "warned, but not as ordered"),
                        ]
                    ),
                ),
                ("planned", models.BooleanField()),
                ("signals", models.SmallIntegerField()),
                ("began", models.BigIntegerField()),
                ("ended", models.BigIntegerField(null=True)),
                ("onset", models.BigIntegerField()),
                (
                    "ending",
                    models.SmallIntegerField(
                        choices=[(1, "restored"), (2, "continued"), (3, "taken out of service")],
                        null=True,
                    ),
                ),
                (
                    "ended_by",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="records.changeset",
                    ),
                ),
                (
                    "cause",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="outages",
                        to="records.outagecause",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["network", "ended"], name="outage_network")],
            },
        ),
        migrations.RunPython(upgrade, migrations.RunPython.noop),
    ]
