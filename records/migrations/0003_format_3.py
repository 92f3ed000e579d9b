"""Format 3: the fault of a station or box lies on its pairs, line circuit, loop or set.

The words that are stored for a search gain plain spellings, and a station's access.
History is grouped into change sets. Outages, and the files that loads bring, get their tables.

A restore of an earlier backup calls `upgrade` too.
"""

import django.db.models.deletion
from django.db import connection, migrations, models
from django.db.models import Count, Max, Min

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
    _group_history(apps)
    # What each failing station lacks takes the simulator, so the next command works it out.
    # That also starts the record of outages.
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


def _group_history(apps):
    """The entries of one write have always shared their user and their time."""
    entries, sets = apps.get_model("records.Change"), apps.get_model("records.ChangeSet")
    alike = entries.objects.filter(changeset=None).values_list("at", "user", "model", "action")
    tallied = alike.order_by().annotate(Count("pk"), Min("pk"), Max("pk"), Max("note"))
    writes, spans = {}, {}
    for at, user, model, action, number, first, last, note in tallied.iterator():
        if (at, user) not in writes:
            writes[at, user] = sets(at=at, user=user, fact="account", format=2, counts={})
        write = writes[at, user]
        if model not in ("user", "token"):
            write.fact = "old"
        write.counts.setdefault(model, {})[action] = number
        write.note = write.note or (note if model != "impact" else "")
        low, high = spans.get((at, user), (first, last))
        spans[at, user] = (min(low, first), max(high, last))
    in_order = sorted(writes, key=spans.get)
    sets.objects.bulk_create((writes[key] for key in in_order), batch_size=1000)
    stored = connection.ops.adapt_datetimefield_value
    with connection.cursor() as cursor:
        cursor.executemany(
            "UPDATE records_change SET changeset_id = %s"
            ' WHERE id BETWEEN %s AND %s AND "at" = %s AND "user" = %s',
            [(writes[at, user].pk, *spans[at, user], stored(at), user) for at, user in in_order],
        )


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
            name="ChangeSet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("user", models.CharField(max_length=150)),
                ("through", models.CharField(blank=True, max_length=10)),
                ("note", models.TextField(blank=True)),
                ("counts", models.JSONField(default=dict)),
                ("impact", models.JSONField(null=True)),
                ("fact", models.CharField(blank=True, max_length=10)),
                ("rights", models.TextField(blank=True)),
                ("format", models.PositiveSmallIntegerField()),
                ("steps", models.TextField(blank=True)),
            ],
            options={
                "ordering": ["-pk"],
            },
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
        ),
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
            ],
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
        migrations.CreateModel(
            name="Source",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("kind", models.CharField(max_length=30)),
                ("name", models.CharField(max_length=200)),
                ("digest", models.CharField(max_length=32)),
                ("changeset", models.BigIntegerField(null=True)),
                ("bad_news", models.JSONField(default=list)),
                ("said", models.JSONField(default=dict)),
            ],
            options={
                "abstract": False,
            },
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
        ),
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
            model_name="change",
            name="format",
            field=models.PositiveSmallIntegerField(default=2),
        ),
        migrations.AddField(
            model_name="delivery",
            name="taken",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="dryrun",
            name="format",
            field=models.PositiveSmallIntegerField(default=2),
        ),
        migrations.AddField(
            model_name="failing",
            name="condition",
            field=models.CharField(db_default="", default="", max_length=16),
        ),
        migrations.AddField(
            model_name="failing",
            name="lacks",
            field=models.JSONField(db_default={}, default=dict),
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
            model_name="job",
            name="through",
            field=models.CharField(blank=True, db_default="", max_length=10),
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
        migrations.AddField(
            model_name="changeset",
            name="undoes",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="undos",
                to="records.changeset",
            ),
        ),
        migrations.AddField(
            model_name="change",
            name="changeset",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="changes",
                to="records.changeset",
            ),
        ),
        migrations.AddIndex(
            model_name="change",
            index=models.Index(
                condition=models.Q(("action__in", ("changed", "removed"))),
                fields=["model", "action"],
                name="change_later",
            ),
        ),
        migrations.AddConstraint(
            model_name="formername",
            constraint=models.UniqueConstraint(fields=("model", "record"), name="one_former_name"),
        ),
        migrations.AddField(
            model_name="outage",
            name="ended_by",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="records.changeset",
            ),
        ),
        migrations.AddField(
            model_name="outagecause",
            name="changeset",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="records.changeset",
            ),
        ),
        migrations.AddField(
            model_name="outage",
            name="cause",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="outages",
                to="records.outagecause",
            ),
        ),
        migrations.AddIndex(
            model_name="spell",
            index=models.Index(fields=["model", "record"], name="spell_record"),
        ),
        migrations.AddIndex(
            model_name="outage",
            index=models.Index(fields=["network", "ended"], name="outage_network"),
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
        migrations.RemoveConstraint(
            model_name="circuit",
            name="seat_on_its_line",
        ),
        migrations.AddField(
            model_name="circuit",
            name="awaited_line",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="circuit",
            name="awaited_unit",
            field=models.CharField(blank=True, db_default="", default="", max_length=60),
        ),
        migrations.AddConstraint(
            model_name="circuit",
            constraint=models.UniqueConstraint(
                condition=models.Q(("awaited_line__isnull", False)),
                fields=("office", "awaited_unit", "kind", "awaited_line", "seat"),
                name="one_station_to_an_ordered_line",
            ),
        ),
        migrations.AddConstraint(
            model_name="circuit",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("kind__in", ["dial", "direct"]), ("line", None), ("seat", None)),
                    models.Q(("line__isnull", False), ("seat", 1), ("seat__isnull", False)),
                    models.Q(
                        ("kind", "BS"),
                        ("line__isnull", False),
                        ("seat__isnull", False),
                        ("seat__range", (2, 5)),
                    ),
                    models.Q(("line__isnull", False), ("seat", None), ("state", "reserved")),
                    models.Q(
                        ("awaited_line__isnull", False), ("line", None), ("state", "reserved")
                    ),
                    _connector="OR",
                ),
                name="seat_on_its_line",
            ),
        ),
        migrations.AddField(
            model_name="network",
            name="test_interval",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="station",
            name="last_audited",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="station",
            name="last_passed",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddIndex(
            model_name="station",
            index=models.Index(
                condition=models.Q(
                    ("last_passed__isnull", False), ("last_audited__isnull", False), _connector="OR"
                ),
                fields=["office"],
                name="station_observed",
            ),
        ),
        migrations.AddField(
            model_name="network",
            name="expected_uses",
            field=models.CharField(blank=True, db_default="", default="", max_length=30),
        ),
        migrations.RunPython(upgrade, migrations.RunPython.noop),
    ]
