"""Format 3: authorized work names its part and is no fault, a trouble report can stand, and
a plant order stores only what it states.

A restore of an earlier backup calls `upgrade` too.
"""

from importlib import import_module

import django.db.models.deletion
from django.db import migrations, models

from carw.practice.equipment import has_lamps
from carw.practice.items import parse_item
from carw.practice.signals import Edition

ACTS_AS = {"unit": "out-of-service", "rco": "rco", "bay": "dead", "link": "cut", "patch": "patch"}
LINK_FACTS = ("type", "facility", "ohms", "miles", "standby", "circuit_number")


def upgrade(apps, schema_editor):
    works = apps.get_model("orders.Authorization").objects
    for work in list(works.filter(state__in=["requested", "granted", "in force"])):
        _give_it_its_part(apps, work)
    troubles = apps.get_model("orders.Trouble").objects
    for trouble in list(troubles.filter(state__in=["reported", "tested", "dispatched"])):
        troubles.filter(pk=trouble.pk).update(**_standing_of(trouble))
    _count_each_fault_once(apps)
    _make_observations(apps)
    for order in list(apps.get_model("orders.CircuitOrder").objects.all()):
        _keep_what_it_states(apps, order)
    of_records = import_module("records.migrations.0003_format_3")
    of_records.renew_words(apps.get_model("orders.Order"))
    of_records.check_keys_now(schema_editor)


def _make_observations(apps):
    """A routine test now tells what failed in it, and its station when it last passed."""
    tests = apps.get_model("orders.Observation").objects
    troubles = apps.get_model("orders.Trouble").objects
    for test in list(tests.exclude(trouble=None)):
        failed = _standing_of(test.trouble)["failed"] or test.seen
        tests.filter(pk=test.pk).update(failed=failed)
        troubles.filter(pk=test.trouble_id).update(found_by="routine test")
    rewired = apps.get_model("orders.WorkStep").objects.filter(
        order__station=models.OuterRef("pk"), at__gt=models.OuterRef("last_tested")
    )
    latest = tests.filter(station=models.OuterRef("pk"), at=models.OuterRef("last_tested"))
    passed = apps.get_model("records.Station").objects.filter(
        ~models.Exists(latest.filter(passed=False)), ~models.Exists(rewired)
    )
    passed.exclude(last_tested=None).update(last_passed=models.F("last_tested"))


def _keep_what_it_states(apps, order):
    """An open order held a copy of its whole link, and a completed one had lost its pairs."""
    orders = apps.get_model("orders.CircuitOrder").objects.filter(pk=order.pk)
    pairs = apps.get_model("records.Pair").objects
    if order.status == "completed":
        orders.update(kept_pairs=_in_words(pairs.filter(link__authorized_by=order.name)))
    if order.status != "open" or order.action != "change":
        return
    link = order.link
    stated = [name for name in LINK_FACTS if getattr(order, name) != getattr(link, name)]
    if order.type == link.type == "one-way" and order.source_id != link.source_id:
        stated.insert(0, "type")
    reserved = pairs.filter(reserved_for=order.name)
    if set(reserved) == set(pairs.filter(link=link)):
        reserved.update(reserved_for="")
    else:
        stated.append("pairs")
        orders.update(pairs_before=_in_words(pairs.filter(link=link)))
    orders.update(stated=stated)


def _in_words(pairs):
    named = pairs.values_list("cable__office__code", "cable__name", "number")
    return "; ".join("{} cable {} pair {}".format(*pair) for pair in sorted(named))


def _count_each_fault_once(apps):
    """One report of each standing fault takes its figure from the record of outages."""
    troubles = apps.get_model("orders.Trouble").objects
    confirmed = troubles.exclude(fault=None).order_by("stations_lost", "-pk")
    for fault, trouble in dict(confirmed.values_list("fault", "pk")).items():
        troubles.filter(pk=trouble).update(counts_fault=fault)


def _give_it_its_part(apps, work):
    """The fault that stood for the work goes, unless somebody has made a real fault of it."""
    faults = apps.get_model("records.Fault").objects
    fault = faults.filter(pk=work.fault_id).first()
    unit, link = _unit_named(apps, work), _link_named(apps, work)
    if fault and fault.link_id and not link:  # its name has changed since
        link = fault.link_id
    part = (ACTS_AS.get(work.work), unit, link)
    is_on_the_part = bool(fault) and (fault.kind, fault.unit_id, fault.link_id) == part
    is_on_the_part = is_on_the_part and bool(link or fault.office_id == work.office_id)
    is_only_the_work = (
        is_on_the_part
        and fault.remarks == f"Authorization {work.pk}"
        and not fault.troubles.exists()
    )
    stays = fault.pk if is_on_the_part and not is_only_the_work else None
    type(work).objects.filter(pk=work.pk).update(unit=unit, link=link, fault=stays)
    if is_only_the_work:
        faults.filter(pk=fault.pk).delete()


def _unit_named(apps, work):
    units = apps.get_model("records.Unit").objects.filter(office=work.office_id)
    return units.filter(name=work.subject.partition("/")[2]).values_list("pk", flat=True).first()


def _link_named(apps, work):
    """Its subject is `A:B` or `A:B#2`, with the sender first on a one-way link."""
    if work.work not in ("link", "patch"):
        return None
    name, _, circuit = work.subject.partition("#")
    ends = name.split(":")
    links = apps.get_model("records.Link").objects.filter(
        source__code__in=ends, target__code__in=ends, circuit=int(circuit or 1)
    )
    link = links.filter(source__code=ends[0]).first() or links.first()
    return link and link.pk


def _standing_of(trouble):
    station, failed = trouble.station, {}
    is_a_set = station.kind in ("BL", "BS")
    if is_a_set:
        item = parse_item(station.item)
        ordered = item.signals(Edition(station.office.network.edition))
        for signal, saw in trouble.seen.items():
            due = signal if has_lamps(item.apparatus, station.extension) else "bell"
            if saw != (due if int(signal) in ordered else "nothing"):
                failed[signal] = saw
    tells_of_a_failure = failed or trouble.false_signal or trouble.remarks or not is_a_set
    passed_since = station.observations.filter(passed=True, at__gt=trouble.reported).exists()
    return {"failed": failed, "stands": bool(tells_of_a_failure) and not passed_since}


class Migration(migrations.Migration):
    dependencies = [
        ("orders", "0002_format_2"),
        ("records", "0003_format_3"),
    ]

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
            model_name="authorization",
            name="link",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="authorizations",
                to="records.link",
            ),
        ),
        migrations.AddField(
            model_name="authorization",
            name="unit",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="authorizations",
                to="records.unit",
            ),
        ),
        migrations.AddField(
            model_name="listed",
            name="version",
            field=models.PositiveIntegerField(db_default=1, default=1),
        ),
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
        migrations.AddField(
            model_name="trouble",
            name="explained",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name="trouble",
            name="failed",
            field=models.JSONField(db_default={}, default=dict),
        ),
        migrations.AddField(
            model_name="trouble",
            name="stands",
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AlterField(
            model_name="authorization",
            name="fault",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="authorizations",
                to="records.fault",
            ),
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
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("remarks__gt", "")), fields=["id"], name="order_remarks"
            ),
        ),
        migrations.AddIndex(
            model_name="trouble",
            index=models.Index(
                condition=models.Q(("stands", True)), fields=["station"], name="standing"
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
        migrations.AddField(
            model_name="circuitorder",
            name="blocked",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="circuitorder",
            name="kept_pairs",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="circuitorder",
            name="restore_by",
            field=models.CharField(blank=True, db_default="", default="", max_length=12),
        ),
        migrations.AddField(
            model_name="circuitorder",
            name="stated",
            field=models.JSONField(db_default=[], default=list),
        ),
        migrations.AddField(
            model_name="order",
            name="pairs",
            field=models.JSONField(db_default=[], default=list),
        ),
        migrations.AddField(
            model_name="order",
            name="take_down_at",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="take_downs",
                to="records.office",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="waits_for",
            field=models.JSONField(db_default=[], default=list),
        ),
        migrations.AlterField(
            model_name="circuitorder",
            name="source",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="circuit_orders_out",
                to="records.office",
            ),
        ),
        migrations.AlterField(
            model_name="circuitorder",
            name="target",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="circuit_orders_in",
                to="records.office",
            ),
        ),
        migrations.AlterField(
            model_name="restoration",
            name="step",
            field=models.CharField(
                choices=[("jumper", "jumper"), ("options", "options"), ("take-down", "take-down")],
                max_length=11,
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
                    ("take-down", "take-down"),
                ],
                max_length=11,
            ),
        ),
        migrations.CreateModel(
            name="Project",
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
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("plan", "plan"),
                            ("cutover", "cutover"),
                            ("throw", "throw"),
                            ("closing", "closing"),
                            ("other", "other"),
                        ],
                        default="other",
                        max_length=7,
                    ),
                ),
                ("begun", models.DateTimeField()),
                ("remarks", models.TextField(blank=True)),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [models.UniqueConstraint(fields=("name",), name="project_name")],
            },
        ),
        migrations.AddField(
            model_name="authorization",
            name="project",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="authorizations",
                to="orders.project",
            ),
        ),
        migrations.AddField(
            model_name="circuitorder",
            name="project",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="%(class)ss",
                to="orders.project",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="project",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="orders",
                to="orders.project",
            ),
        ),
        migrations.CreateModel(
            name="EquipmentOrder",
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
                ("blocked", models.TextField(blank=True, db_default="", default="")),
                (
                    "restore_by",
                    models.CharField(blank=True, db_default="", default="", max_length=12),
                ),
                (
                    "part",
                    models.CharField(
                        choices=[
                            ("unit", "unit"),
                            ("supply", "supply"),
                            ("terminal", "terminal"),
                            ("pair", "pair"),
                        ],
                        max_length=8,
                    ),
                ),
                ("unit", models.CharField(max_length=60, null=True)),
                ("terminal", models.CharField(max_length=60, null=True)),
                ("cable", models.CharField(max_length=60, null=True)),
                ("pair", models.PositiveSmallIntegerField(null=True)),
                (
                    "type",
                    models.CharField(
                        choices=[("200", "200"), ("8", "8"), ("5", "5")], max_length=3, null=True
                    ),
                ),
                ("lines", models.PositiveSmallIntegerField(null=True)),
                ("siren_lines", models.PositiveSmallIntegerField(null=True)),
                ("siren_on", models.FloatField(null=True)),
                ("siren_off", models.FloatField(null=True)),
                ("dc_test_lines", models.PositiveSmallIntegerField(null=True)),
                ("timeout", models.PositiveSmallIntegerField(null=True)),
                ("single_digit", models.BooleanField(null=True)),
                ("continuous_4", models.BooleanField(null=True)),
                ("auto_stop", models.BooleanField(null=True)),
                ("relay_option", models.CharField(max_length=1, null=True)),
                ("ac_volts", models.FloatField(null=True)),
                ("earth_volts", models.FloatField(null=True)),
                ("ringing_ma", models.FloatField(null=True)),
                ("dc_volts", models.FloatField(null=True)),
                ("positive_battery", models.BooleanField(null=True)),
                ("first_pair", models.PositiveSmallIntegerField(null=True)),
                ("last_pair", models.PositiveSmallIntegerField(null=True)),
                ("makeup", models.TextField(null=True)),
                ("address", models.CharField(max_length=200, null=True)),
                ("defective", models.BooleanField(null=True)),
                ("cleared_for", models.CharField(max_length=60, null=True)),
                (
                    "of_cable",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plant_orders",
                        to="records.cable",
                    ),
                ),
                (
                    "of_terminal",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plant_orders",
                        to="records.terminal",
                    ),
                ),
                (
                    "of_unit",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plant_orders",
                        to="records.unit",
                    ),
                ),
                (
                    "office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plant_orders",
                        to="records.office",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="orders.project",
                    ),
                ),
            ],
            options={
                "verbose_name": "plant order",
                "ordering": ["pk"],
                "indexes": [
                    models.Index(
                        condition=models.Q(("status", "open")),
                        fields=["office"],
                        name="open_plant_orders",
                    )
                ],
                "constraints": [models.UniqueConstraint(fields=("name",), name="plant_order_name")],
            },
        ),
        migrations.AddField(
            model_name="placelist",
            name="project",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="orders.project",
            ),
        ),
        migrations.AddField(
            model_name="authorization",
            name="orders",
            field=models.JSONField(db_default=[], default=list),
        ),
        migrations.AddField(
            model_name="project",
            name="given_up",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="project",
            name="lost",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="circuitorder",
            name="pairs_before",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="equipmentorder",
            name="enlarges",
            field=models.JSONField(default=list),
        ),
        migrations.AlterModelTable(name="routinetest", table="orders_routinetest"),
        migrations.RenameModel(old_name="RoutineTest", new_name="Observation"),
        migrations.CreateModel(
            name="RoutineTest",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("orders.observation",),
        ),
        migrations.AddField(
            model_name="observation",
            name="digest",
            field=models.CharField(blank=True, db_default="", default="", max_length=32),
        ),
        migrations.AddField(
            model_name="observation",
            name="failed",
            field=models.JSONField(db_default={}, default=dict),
        ),
        migrations.AddField(
            model_name="observation",
            name="initials",
            field=models.CharField(blank=True, db_default="", default="", max_length=10),
        ),
        migrations.AddField(
            model_name="observation",
            name="line",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="observation",
            name="line_kind",
            field=models.CharField(blank=True, db_default="", default="", max_length=2),
        ),
        migrations.AddField(
            model_name="observation",
            name="occasion",
            field=models.CharField(
                choices=[
                    ("routine test", "routine test"),
                    ("use", "use"),
                    ("audit", "audit"),
                    ("meter reading", "meter reading"),
                ],
                db_default="routine test",
                default="routine test",
                max_length=13,
            ),
        ),
        migrations.AddField(
            model_name="observation",
            name="office",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="observations",
                to="records.office",
            ),
        ),
        migrations.AddField(
            model_name="observation",
            name="remarks",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="observation",
            name="source",
            field=models.CharField(blank=True, db_default="", default="", max_length=200),
        ),
        migrations.AddField(
            model_name="observation",
            name="unit",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="observations",
                to="records.unit",
            ),
        ),
        migrations.AddField(
            model_name="trouble",
            name="found_by",
            field=models.CharField(blank=True, db_default="", default="", max_length=13),
        ),
        migrations.AddField(
            model_name="trouble",
            name="part_of",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="parts",
                to="orders.trouble",
            ),
        ),
        migrations.AlterField(
            model_name="observation",
            name="station",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="observations",
                to="records.station",
            ),
        ),
        migrations.AlterField(
            model_name="observation",
            name="trouble",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="observations",
                to="orders.trouble",
            ),
        ),
        migrations.AddIndex(
            model_name="observation",
            index=models.Index(fields=["station", "at"], name="observation_station"),
        ),
        migrations.AddField(
            model_name="authorization",
            name="network",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="authorizations",
                to="records.network",
            ),
        ),
        migrations.AddField(
            model_name="authorization",
            name="told_after",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="authorization",
            name="told_before",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
        migrations.AddField(
            model_name="logentry",
            name="stations",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="trouble",
            name="about",
            field=models.CharField(db_default="station", default="station", max_length=7),
        ),
        migrations.AddField(
            model_name="trouble",
            name="cable",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="troubles",
                to="records.cable",
            ),
        ),
        migrations.AddField(
            model_name="trouble",
            name="former",
            field=models.CharField(blank=True, db_default="", default="", max_length=300),
        ),
        migrations.AddField(
            model_name="trouble",
            name="link",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="troubles",
                to="records.link",
            ),
        ),
        migrations.AddField(
            model_name="trouble",
            name="office",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="troubles",
                to="records.office",
            ),
        ),
        migrations.AddField(
            model_name="trouble",
            name="unit",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="troubles",
                to="records.unit",
            ),
        ),
        migrations.AlterField(
            model_name="authorization",
            name="office",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="authorizations",
                to="records.office",
            ),
        ),
        migrations.AlterField(
            model_name="authorization",
            name="subject",
            field=models.CharField(max_length=200),
        ),
        migrations.AlterField(
            model_name="trouble",
            name="station",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="troubles",
                to="records.station",
            ),
        ),
        migrations.CreateModel(
            name="Use",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                (
                    "kind",
                    models.CharField(
                        choices=[("daily", "daily"), ("siren", "siren"), ("test-9", "test-9")],
                        max_length=6,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("at_the_latest", models.DateTimeField()),
                ("initials", models.CharField(blank=True, max_length=10)),
                ("user", models.CharField(max_length=150)),
                ("remarks", models.TextField(blank=True)),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uses",
                        to="records.network",
                    ),
                ),
            ],
            options={
                "ordering": ["-at", "-pk"],
            },
        ),
        migrations.AddField(
            model_name="observation",
            name="use",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="observations",
                to="orders.use",
            ),
        ),
        migrations.AddIndex(
            model_name="use",
            index=models.Index(fields=["network", "kind", "at"], name="use_of_network"),
        ),
        migrations.AddIndex(
            model_name="observation",
            index=models.Index(
                condition=models.Q(("passed", False)), fields=["office"], name="not_passed"
            ),
        ),
        migrations.RunPython(upgrade, migrations.RunPython.noop),
    ]
