"""Format 3: authorized work names its part and is no fault, and a trouble report can stand.

A restore of an earlier backup calls `upgrade` too.
"""

from importlib import import_module

import django.db.models.deletion
from django.db import migrations, models

from carw.practice.equipment import has_lamps
from carw.practice.items import parse_item
from carw.practice.signals import Edition

ACTS_AS = {"unit": "out-of-service", "rco": "rco", "bay": "dead", "link": "cut", "patch": "patch"}


def upgrade(apps, schema_editor):
    works = apps.get_model("orders.Authorization").objects
    for work in list(works.filter(state__in=["requested", "granted", "in force"])):
        _give_it_its_part(apps, work)
    troubles = apps.get_model("orders.Trouble").objects
    for trouble in list(troubles.filter(state__in=["reported", "tested", "dispatched"])):
        troubles.filter(pk=trouble.pk).update(**_standing_of(trouble))
    _count_each_fault_once(apps)
    of_records = import_module("records.migrations.0003_format_3")
    of_records.renew_words(apps.get_model("orders.Order"))
    of_records.check_keys_now(schema_editor)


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
    passed_since = station.routine_tests.filter(passed=True, at__gt=trouble.reported).exists()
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
        migrations.RunPython(upgrade, migrations.RunPython.noop),
    ]
