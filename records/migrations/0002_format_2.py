"""Format 2: posted wiring, failing stations, one name to a link, and lasting dry runs.

A restore of a format 1 backup calls `upgrade` too.
"""

from collections import defaultdict

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from carw.practice.wording import natural


def upgrade(apps, schema_editor):
    _renumber_links(apps.get_model("records.Link"))
    _sort_without_accents(apps)
    for plant in ("network", "concentrator"):
        for subject in apps.get_model("records", plant).objects.all():
            subject.dry_runs.update(plant=plant, name=subject.name)
    # Its failing stations take the simulator, so they are worked out by the next command.
    apps.get_model("records.Network").objects.update(proved=False)


def _sort_without_accents(apps):
    for model in apps.get_app_config("records").get_models():
        if any(field.name == "sort_key" for field in model._meta.fields):
            refold_sort_keys(model)


def refold_sort_keys(model):
    for pk, key in list(model.objects.order_by().values_list("pk", "sort_key")):
        if not key.isascii():
            model.objects.filter(pk=pk).update(sort_key=natural(key))


def _renumber_links(model):
    """A circuit number belongs to one two-way link, or to one one-way link each way."""
    between = defaultdict(list)
    for link in model.objects.order_by("pk"):
        between[frozenset((link.source_id, link.target_id))].append(link)
    for links in between.values():
        for place, link in enumerate(links):
            same = [other for other in links[:place] if other.circuit == link.circuit]
            if any("two-way" in (link.type, other.type) for other in same):
                link.circuit = max(other.circuit for other in links) + 1
                link.save(update_fields=["circuit"])


class Migration(migrations.Migration):
    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
        ("records", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Failing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("station", models.BigIntegerField(unique=True)),
                ("office", models.BigIntegerField(db_index=True)),
                ("plant", models.CharField(max_length=12)),
                ("signals", models.JSONField()),
                ("code", models.CharField(max_length=30)),
                ("cause", models.TextField()),
                ("backbone", models.CharField(blank=True, max_length=32)),
                ("unwarned", models.TextField(blank=True)),
                ("alternate", models.CharField(blank=True, max_length=60)),
                ("since", models.DateTimeField(null=True)),
                ("user", models.CharField(blank=True, max_length=150)),
                ("change", models.TextField(blank=True)),
            ],
        ),
        migrations.AddField(
            model_name="circuit",
            name="jumper",
            field=models.CharField(blank=True, max_length=3),
        ),
        migrations.AddField(
            model_name="dryrun",
            name="unchecked",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="dryrun",
            name="plant",
            field=models.CharField(default="network", max_length=12),
        ),
        migrations.AddField(
            model_name="dryrun",
            name="name",
            field=models.CharField(default="", max_length=60),
        ),
        migrations.AlterField(
            model_name="dryrun",
            name="network",
            field=models.ForeignKey(
                null=True,
                on_delete=models.SET_NULL,
                related_name="dry_runs",
                to="records.network",
            ),
        ),
        migrations.AlterField(
            model_name="dryrun",
            name="concentrator",
            field=models.ForeignKey(
                null=True,
                on_delete=models.SET_NULL,
                related_name="dry_runs",
                to="records.concentrator",
            ),
        ),
        migrations.AddField(
            model_name="linecircuit",
            name="stray_jumpers",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="network",
            name="proved",
            field=models.BooleanField(default=True),
        ),
        migrations.AddIndex(
            model_name="linecircuit",
            index=models.Index(
                condition=models.Q(("defective", True), ("stray_jumpers__gt", 0), _connector="OR"),
                fields=["unit"],
                name="marked_lines",
            ),
        ),
        migrations.AddField(
            model_name="dryrun",
            name="lamps_lit",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="dryrun",
            name="lamps_tested",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="dryrun",
            name="not_rung",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="link",
            name="authorized_by",
            field=models.CharField(blank=True, max_length=60),
        ),
        migrations.AddField(
            model_name="link",
            name="circuit_number",
            field=models.CharField(blank=True, max_length=60),
        ),
        migrations.AddField(
            model_name="network",
            name="card_sizes",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="network",
            name="card_wording",
            field=models.TextField(blank=True),
        ),
        migrations.AddField(
            model_name="network",
            name="company",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AddField(
            model_name="pair",
            name="link",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="held_pairs",
                to="records.link",
            ),
        ),
        migrations.AddField(
            model_name="pair",
            name="reserved_for",
            field=models.CharField(blank=True, max_length=60),
        ),
        migrations.AlterField(
            model_name="link",
            name="facility",
            field=models.CharField(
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
        migrations.CreateModel(
            name="Backdrop",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("file", models.CharField(max_length=200)),
                ("shapes", models.JSONField()),
                (
                    "network",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="backdrop",
                        to="records.network",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Cause",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100, unique=True)),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("sent", models.DateTimeField(null=True)),
                ("problem", models.TextField(blank=True)),
            ],
            options={
                "verbose_name_plural": "deliveries",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Identity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("issuer", models.CharField(max_length=500)),
                ("subject", models.CharField(max_length=255)),
            ],
            options={
                "verbose_name_plural": "identities",
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("event", models.CharField(max_length=20)),
                ("at", models.DateTimeField()),
                ("title", models.TextField()),
                ("text", models.TextField()),
                ("path", models.TextField()),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Receiver",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=60, unique=True)),
                ("seen", models.DateTimeField()),
                ("failures", models.PositiveIntegerField(default=0)),
                ("next_try", models.DateTimeField()),
            ],
        ),
        migrations.AddField(
            model_name="office",
            name="own",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="office",
            name="words",
            field=models.TextField(default=""),
        ),
        migrations.AddField(
            model_name="station",
            name="own",
            field=models.JSONField(null=True),
        ),
        migrations.AddIndex(
            model_name="station",
            index=models.Index(
                condition=models.Q(("own__isnull", False)), fields=["id"], name="station_own"
            ),
        ),
        migrations.AddField(
            model_name="identity",
            name="user",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="identity",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="delivery",
            name="notice",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="deliveries",
                to="records.notice",
            ),
        ),
        migrations.AddField(
            model_name="delivery",
            name="receiver",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="deliveries",
                to="records.receiver",
            ),
        ),
        migrations.AddConstraint(
            model_name="identity",
            constraint=models.UniqueConstraint(fields=("issuer", "subject"), name="one_identity"),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("sent", None)), fields=["receiver"], name="unsent"
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="resumes",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="circuit",
            name="line",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="circuits",
                to="records.linecircuit",
            ),
        ),
        migrations.AlterField(
            model_name="circuit",
            name="station",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="circuits",
                to="records.station",
            ),
        ),
        migrations.AddIndex(
            model_name="station",
            index=models.Index(fields=["numbering_area", "number"], name="station_area"),
        ),
        migrations.AddIndex(
            model_name="station",
            index=models.Index(fields=["kind", "status", "office"], name="station_census"),
        ),
        migrations.RunPython(upgrade, migrations.RunPython.noop),
    ]
