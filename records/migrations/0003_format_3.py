"""Format 3: the fault of a station or box lies on its pairs, line circuit, loop or set.

The words that are stored for a search gain plain spellings, and a station's access.

A restore of an earlier backup calls `upgrade` too.
"""

import django.db.models.deletion
from django.db import connection, migrations, models

from carw.practice.spelling import searchable, stored_words
from records.store.outliving import RefuseOldProcess

ON_THE_LOOP = ("open", "short", "ground", "reversed", "loop", "leak")


def upgrade(apps, schema_editor):
    faults = apps.get_model("records.Fault").objects
    wired = apps.get_model("records.Circuit").objects.filter(state="wired")
    for fault in list(faults.exclude(station=None).select_related("station")):
        part = _part_of(fault, wired.filter(station=fault.station_id).first())
        faults.filter(pk=fault.pk).update(**part)
    renew_words(apps.get_model("records.Station"))
    _renew_office_words(apps.get_model("records.Office"))
    # What each failing station lacks takes the simulator, so the next command works it out.
    apps.get_model("records.Network").objects.update(proved=False)
    check_keys_now(schema_editor)


def _part_of(fault, circuit):
    if fault.kind not in ON_THE_LOOP:
        return {"line": circuit and circuit.line_id}
    if not circuit:  # format 1 let a fault outlive its station's service
        prefix = "Box " if fault.station.kind == "box" else "BL-"
        return {"station": None, "former": f"{prefix}{fault.station.number:04d}"}
    if circuit.terminal_id and circuit.pairs:
        return {"cable": circuit.terminal.cable_id, "pairs": sorted(circuit.pairs)}
    return {"pairs": []}


def renew_words(model):
    """Of stations or orders, some thousands at a time."""
    read = ("pk", "own", "access", "customer", "address", "call_number")
    every, last = model.objects.order_by("pk").values_list(*read), 0
    statement = f"UPDATE {model._meta.db_table} SET words = %s WHERE id = %s"
    while rows := list(every.filter(pk__gt=last)[:5000]):
        renewed = [
            (stored_words([*naming, *sorted((own or {}).values())], access), pk)
            for pk, own, access, *naming in rows
        ]
        with connection.cursor() as cursor:
            cursor.executemany(statement, renewed)
        last = rows[-1][0]


def _renew_office_words(model):
    for pk, own in list(model.objects.values_list("pk", "own")):
        if own:
            model.objects.filter(pk=pk).update(words=searchable(sorted(own.values())))


def check_keys_now(schema_editor):
    """PostgreSQL alters no table that has checks outstanding, and the new keys are yet to be made."""
    if schema_editor and schema_editor.connection.vendor == "postgresql":
        schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0002_format_2"),
    ]

    operations = [
        migrations.CreateModel(
            name="WithoutWork",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("station", models.BigIntegerField(unique=True)),
                ("office", models.BigIntegerField(db_index=True)),
                ("lacks", models.JSONField(default=dict)),
                ("lacks_patched", models.JSONField(default=dict)),
                ("backbone", models.CharField(blank=True, max_length=32)),
            ],
        ),
        migrations.AddField(
            model_name="failing",
            name="lacks",
            field=models.JSONField(db_default={}, default=dict),
        ),
        migrations.AddField(
            model_name="fault",
            name="former",
            field=models.CharField(blank=True, db_default="", default="", max_length=30),
        ),
        migrations.AddField(
            model_name="fault",
            name="line",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="faults",
                to="records.linecircuit",
            ),
        ),
        migrations.AddField(
            model_name="fault",
            name="pairs",
            field=models.JSONField(db_default=[], default=list),
        ),
        migrations.AddField(
            model_name="fault",
            name="terminal",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="faults",
                to="records.terminal",
            ),
        ),
        migrations.AddField(
            model_name="change",
            name="format",
            field=models.PositiveSmallIntegerField(default=2),
        ),
        migrations.AddField(
            model_name="dryrun",
            name="format",
            field=models.PositiveSmallIntegerField(default=2),
        ),
        # Only now, as the rows that are there would have taken this default too.
        migrations.AlterField(
            model_name="change",
            name="format",
            field=models.PositiveSmallIntegerField(db_default=RefuseOldProcess(), default=2),
        ),
        migrations.AlterField(
            model_name="dryrun",
            name="format",
            field=models.PositiveSmallIntegerField(db_default=RefuseOldProcess(), default=2),
        ),
        migrations.AddField(
            model_name="delivery",
            name="taken",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="receiver",
            name="leased",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddIndex(
            model_name="linecircuit",
            index=models.Index(
                condition=models.Q(("remarks__gt", "")), fields=["id"], name="line_remarks"
            ),
        ),
        migrations.AddIndex(
            model_name="pair",
            index=models.Index(
                condition=models.Q(("remarks__gt", "")), fields=["id"], name="pair_remarks"
            ),
        ),
        migrations.RunPython(upgrade, migrations.RunPython.noop),
    ]
