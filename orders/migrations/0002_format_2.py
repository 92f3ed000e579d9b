"""Format 2: wiring that is posted stands in the records, with the way back beside it.

A restore of a format 1 backup calls `upgrade` too.
"""

from importlib import import_module

import django.db.models.deletion
from django.db import migrations, models
from django.db.models import F


def upgrade(apps, schema_editor):
    """Carry what has been posted on assigned orders into the working plant, oldest first."""
    earlier = import_module("records.migrations.0002_format_2")
    earlier.refold_sort_keys(apps.get_model("orders.Order"))
    postings = apps.get_model("orders.WorkStep").objects.filter(
        order__status="assigned", withdrawn=False, step__in=["jumper", "options"]
    )
    for posting in postings.select_related("order").order_by("pk"):
        order = posting.order
        circuits = apps.get_model("records.Circuit").objects.filter(station=order.station_id)
        wired = circuits.filter(state="wired").first()
        reserved = circuits.filter(state="reserved").first()
        if order.action == "disconnect":
            _change(apps, posting, wired, {"jumper": "off", "reversed": wired.reversed})
        elif wired and (wired.office_id, wired.line_id) == (reserved.office_id, reserved.line_id):
            _change(apps, posting, wired, _as_posted(posting, reserved))
        elif reserved.line and posting.step == "jumper":
            _bridge(apps, posting, reserved.line)
        if posting.step == "options" and reserved and reserved.siren_on is not None:
            _retime(apps, posting, reserved)
    # PostgreSQL alters no table that has checks outstanding, and the new keys are yet to be made.
    if schema_editor and schema_editor.connection.vendor == "postgresql":
        schema_editor.connection.check_constraints()


def _as_posted(posting, reserved):
    said, order = posting.wired, posting.order
    if posting.step == "jumper":
        line = said.get("line", order.assignment["line"])
        jumper = "" if line == order.assignment["line"] else str(line)
        return {"jumper": jumper, "reversed": said.get("reversed", False)}
    number = said.get("number", order.number)
    return {
        "options": " ".join(said.get("options", reserved.options.split())),
        "cross_connected": None if number == order.number else number,
    }


def _retime(apps, posting, reserved):
    unit = reserved.line.unit
    later = apps.get_model("records.Change").objects.filter(
        model="unit", record=unit.pk, at__gt=posting.at
    )
    if not any({"siren_on", "siren_off"} & change.after.keys() for change in later):
        names = ("siren_on", "siren_off")
        timing = {name: posting.wired.get(name, getattr(reserved, name)) for name in names}
        _change(apps, posting, unit, timing)


def _change(apps, posting, part, fields):
    restorations = apps.get_model("orders.Restoration").objects
    which = {"step": posting.step, part._meta.model_name: part}
    earlier = restorations.filter(**which).first()
    was = earlier.was if earlier else {name: getattr(part, name) for name in fields}
    restorations.filter(**which).delete()
    type(part).objects.filter(pk=part.pk).update(**fields)
    if was != fields:
        work = f"Put the {posting.step} back as before {posting.order.name} was begun."
        restorations.create(order=posting.order, was=was, work=work, **which)


def _bridge(apps, posting, assigned):
    restorations = apps.get_model("orders.Restoration").objects
    lines = type(assigned).objects
    earlier = restorations.filter(order=posting.order, line__isnull=False)
    lines.filter(pk__in=earlier.values("line")).update(stray_jumpers=F("stray_jumpers") - 1)
    earlier.delete()
    number = posting.wired.get("line", assigned.number)
    alike = {"unit": assigned.unit_id, "concentrator": assigned.concentrator_id}
    lines = lines.filter(kind=assigned.kind, **alike)
    if assigned.kind != "BS":  # only sirens may share a line, so its own lines are not loaded
        own = apps.get_model("records.Circuit").objects.filter(station=posting.order.station_id)
        lines = lines.exclude(pk__in=own.exclude(line=None).values("line"))
    if line := lines.filter(number=number).first():
        lines.filter(pk=line.pk).update(stray_jumpers=F("stray_jumpers") + 1)
        work = f"Take the jumper of {posting.order.name} off {line.kind} line {number}."
        restorations.create(order=posting.order, step="jumper", line=line, work=work)


class Migration(migrations.Migration):
    dependencies = [
        ("orders", "0001_initial"),
        ("records", "0002_format_2"),
    ]

    operations = [
        migrations.AddField(
            model_name="order",
            name="blocked",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="order",
            name="restore_by",
            field=models.CharField(blank=True, db_index=True, max_length=12),
        ),
        migrations.AddField(
            model_name="order",
            name="superseded",
            field=models.JSONField(default=dict),
        ),
        migrations.AlterField(
            model_name="delayreport",
            name="cause",
            field=models.CharField(
                choices=[
                    ("no_call_number", "no_call_number"),
                    ("missing_details", "missing_details"),
                    ("first_in_area", "first_in_area"),
                    ("over_limit", "over_limit"),
                    ("no_pairs", "no_pairs"),
                    ("no_line", "no_line"),
                    ("no_timing", "no_timing"),
                    ("simulation", "simulation"),
                ],
                max_length=15,
            ),
        ),
        migrations.AlterField(
            model_name="workstep",
            name="step",
            field=models.CharField(
                choices=[
                    ("jumper", "jumper"),
                    ("options", "options"),
                    ("record-book", "record-book"),
                    ("test", "test"),
                    ("complete", "complete"),
                    ("restore", "restore"),
                ],
                max_length=11,
            ),
        ),
        migrations.CreateModel(
            name="Restoration",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                (
                    "step",
                    models.CharField(
                        choices=[("jumper", "jumper"), ("options", "options")], max_length=11
                    ),
                ),
                ("was", models.JSONField(default=dict)),
                ("work", models.TextField()),
                ("due", models.BooleanField(default=False)),
                (
                    "circuit",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="records.circuit",
                    ),
                ),
                (
                    "line",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="records.linecircuit",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="restorations",
                        to="orders.order",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="records.unit",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="CircuitOrder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("name", models.CharField(max_length=60)),
                ("sort_key", models.TextField(default="")),
                ("circuit", models.PositiveSmallIntegerField(default=1)),
                (
                    "type",
                    models.CharField(
                        choices=[("one-way", "one-way"), ("two-way", "two-way")], max_length=7
                    ),
                ),
                (
                    "facility",
                    models.CharField(
                        choices=[
                            ("pair", "pair"),
                            ("side", "side"),
                            ("phantom", "phantom"),
                            ("telegraph", "telegraph"),
                            ("long-pair", "long-pair"),
                        ],
                        default="pair",
                        max_length=9,
                    ),
                ),
                ("ohms", models.FloatField(null=True)),
                ("miles", models.FloatField(null=True)),
                ("standby", models.BooleanField(default=False)),
                ("circuit_number", models.CharField(blank=True, max_length=60)),
                (
                    "action",
                    models.CharField(
                        choices=[("add", "add"), ("change", "change"), ("remove", "remove")],
                        max_length=6,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "open"),
                            ("completed", "completed"),
                            ("cancelled", "cancelled"),
                        ],
                        default="open",
                        max_length=9,
                    ),
                ),
                ("postings", models.JSONField(default=list)),
                ("due", models.DateField(null=True)),
                ("remarks", models.TextField(blank=True)),
                (
                    "link",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="circuit_orders",
                        to="records.link",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.office",
                    ),
                ),
                (
                    "target",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.office",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("name",), name="circuit_order_name"),
                    models.UniqueConstraint(fields=("link",), name="one_open_order_to_a_link"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Listed",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("list_name", models.CharField(max_length=200)),
                ("own_id", models.CharField(blank=True, max_length=200)),
                ("said", models.JSONField()),
                ("order", models.CharField(blank=True, max_length=60)),
                (
                    "station",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="records.station",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="order",
            name="own",
            field=models.JSONField(null=True),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("own__isnull", False)), fields=["id"], name="order_own"
            ),
        ),
        migrations.RunPython(upgrade, migrations.RunPython.noop),
    ]
