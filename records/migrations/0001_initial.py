import django.core.serializers.json
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Concentrator",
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
                ("fire_trunks", models.PositiveSmallIntegerField()),
                ("police_trunks", models.PositiveSmallIntegerField(default=0)),
                ("trunk_ohms", models.FloatField(null=True)),
                ("test_number", models.PositiveSmallIntegerField(null=True)),
                ("test_line", models.PositiveSmallIntegerField(null=True)),
                (
                    "switch",
                    models.CharField(choices=[("full", "full"), ("split", "split")], max_length=5),
                ),
                ("line_groups", models.PositiveSmallIntegerField()),
                ("line_test_minutes", models.PositiveSmallIntegerField(default=30)),
                ("trunk_test_every", models.PositiveSmallIntegerField(default=2)),
                ("call_through_every", models.PositiveSmallIntegerField(default=2)),
            ],
            options={
                "ordering": ["sort_key"],
            },
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("user", models.CharField(max_length=150)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("added", "added"),
                            ("changed", "changed"),
                            ("removed", "removed"),
                        ],
                        max_length=7,
                    ),
                ),
                ("model", models.CharField(max_length=30)),
                ("record", models.BigIntegerField()),
                ("label", models.TextField()),
                ("station", models.BigIntegerField(null=True)),
                ("note", models.TextField(blank=True)),
                (
                    "before",
                    models.JSONField(
                        default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder
                    ),
                ),
                (
                    "after",
                    models.JSONField(
                        default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "indexes": [
                    models.Index(fields=["model", "record"], name="change_record"),
                    models.Index(fields=["station"], name="change_station"),
                ],
            },
        ),
        migrations.CreateModel(
            name="DryRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("user", models.CharField(max_length=150)),
                ("title", models.TextField()),
                ("standard", models.BooleanField()),
                (
                    "verdict",
                    models.CharField(choices=[("pass", "pass"), ("fail", "fail")], max_length=4),
                ),
                ("stations", models.PositiveIntegerField()),
                ("failed", models.PositiveIntegerField()),
                ("errors", models.PositiveIntegerField()),
                ("warnings", models.PositiveIntegerField()),
                ("new_errors", models.PositiveIntegerField(default=0)),
                ("report", models.JSONField()),
                (
                    "concentrator",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="dry_runs",
                        to="records.concentrator",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="DryRunOffice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=60)),
                ("failed", models.PositiveIntegerField()),
                ("stations", models.JSONField()),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="offices",
                        to="records.dryrun",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Exchange",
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
                ("trouble_phone", models.CharField(blank=True, max_length=60)),
                ("collect", models.BooleanField(default=False)),
            ],
            options={
                "ordering": ["sort_key"],
                "constraints": [models.UniqueConstraint(fields=("name",), name="exchange_name")],
            },
        ),
        migrations.CreateModel(
            name="Headquarters",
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
                    "service",
                    models.CharField(
                        choices=[("fire", "fire"), ("police", "police")], max_length=6
                    ),
                ),
                ("switchboard", models.PositiveSmallIntegerField(default=40)),
                ("address", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "verbose_name_plural": "headquarters",
                "ordering": ["sort_key"],
                "constraints": [
                    models.UniqueConstraint(fields=("name",), name="headquarters_name")
                ],
            },
        ),
        migrations.AddField(
            model_name="concentrator",
            name="fire_headquarters",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="records.headquarters",
            ),
        ),
        migrations.AddField(
            model_name="concentrator",
            name="police_headquarters",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="records.headquarters",
            ),
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=20)),
                ("title", models.TextField()),
                (
                    "arguments",
                    models.JSONField(
                        default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder
                    ),
                ),
                ("user", models.CharField(max_length=150)),
                ("key", models.CharField(max_length=100, null=True, unique=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "queued"),
                            ("running", "running"),
                            ("waiting", "waiting"),
                            ("done", "done"),
                            ("failed", "failed"),
                            ("cancelled", "cancelled"),
                        ],
                        db_index=True,
                        max_length=9,
                    ),
                ),
                ("attempt", models.PositiveSmallIntegerField(default=0)),
                ("created", models.DateTimeField()),
                ("heartbeat", models.DateTimeField()),
                ("finished", models.DateTimeField(null=True)),
                ("doing", models.CharField(blank=True, max_length=100)),
                ("done", models.PositiveIntegerField(default=0)),
                ("total", models.PositiveIntegerField(default=0)),
                (
                    "result",
                    models.JSONField(
                        default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder
                    ),
                ),
                ("problems", models.JSONField(default=list)),
                (
                    "parent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="parts",
                        to="records.job",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="JobFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("is_output", models.BooleanField(default=False)),
                ("content", models.BinaryField()),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="files",
                        to="records.job",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="KeptAnswer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("user", models.CharField(max_length=150)),
                ("key", models.CharField(max_length=200)),
                ("request_digest", models.CharField(max_length=64)),
                ("at", models.DateTimeField(db_index=True)),
                ("status", models.PositiveSmallIntegerField()),
                ("body", models.TextField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("user", "key"), name="idempotency_key")
                ],
            },
        ),
        migrations.CreateModel(
            name="LineCircuit",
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
                        choices=[("BL", "BL"), ("BS", "BS"), ("box", "box")], max_length=6
                    ),
                ),
                ("number", models.PositiveSmallIntegerField()),
                ("defective", models.BooleanField(default=False)),
                ("remarks", models.TextField(blank=True)),
                (
                    "concentrator",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="line_circuits",
                        to="records.concentrator",
                    ),
                ),
            ],
            options={
                "ordering": ["unit_id", "kind", "number"],
            },
        ),
        migrations.CreateModel(
            name="Network",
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
                    "edition",
                    models.CharField(
                        choices=[("colour", "colour"), ("1959", "1959"), ("cdw", "cdw")],
                        default="1959",
                        max_length=8,
                    ),
                ),
                ("time_zone", models.CharField(blank=True, max_length=60)),
                ("remarks", models.TextField(blank=True)),
            ],
            options={
                "ordering": ["sort_key"],
                "constraints": [models.UniqueConstraint(fields=("name",), name="network_name")],
            },
        ),
        migrations.AddField(
            model_name="dryrun",
            name="network",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="dry_runs",
                to="records.network",
            ),
        ),
        migrations.CreateModel(
            name="Office",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("code", models.CharField(max_length=24, unique=True)),
                ("sort_key", models.TextField(default="")),
                ("name", models.CharField(blank=True, max_length=200)),
                ("ac_volts", models.FloatField()),
                ("earth_volts", models.FloatField()),
                ("switchroom_phone", models.CharField(blank=True, max_length=60)),
                ("ringing_ma", models.FloatField(null=True)),
                ("numbering_area", models.CharField(blank=True, max_length=60)),
                ("latitude", models.FloatField(null=True)),
                ("longitude", models.FloatField(null=True)),
                ("dc_volts", models.FloatField(default=48)),
                ("positive_battery", models.BooleanField(default=True)),
                ("temperature_f", models.FloatField(default=68)),
                ("remarks", models.TextField(blank=True)),
                (
                    "exchange",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offices",
                        to="records.exchange",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offices",
                        to="records.network",
                    ),
                ),
            ],
            options={
                "ordering": ["sort_key"],
            },
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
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
                        ],
                        default="pair",
                        max_length=9,
                    ),
                ),
                ("ohms", models.FloatField(null=True)),
                ("miles", models.FloatField(null=True)),
                ("standby", models.BooleanField(default=False)),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="links_out",
                        to="records.office",
                    ),
                ),
                (
                    "target",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="links_in",
                        to="records.office",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="concentrator",
            name="office",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="concentrators",
                to="records.office",
            ),
        ),
        migrations.CreateModel(
            name="Cable",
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
                ("remarks", models.TextField(blank=True)),
                (
                    "office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cables",
                        to="records.office",
                    ),
                ),
            ],
            options={
                "ordering": ["office__sort_key", "sort_key"],
            },
        ),
        migrations.CreateModel(
            name="Station",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("number", models.PositiveSmallIntegerField()),
                ("item", models.CharField(max_length=60)),
                ("customer", models.CharField(blank=True, max_length=200)),
                (
                    "sector",
                    models.CharField(
                        choices=[
                            ("commercial", "commercial"),
                            ("state", "state"),
                            ("local", "local"),
                            ("federal", "federal"),
                        ],
                        default="commercial",
                        max_length=10,
                    ),
                ),
                ("address", models.CharField(blank=True, max_length=200)),
                ("access", models.CharField(blank=True, max_length=200)),
                ("call_number", models.CharField(blank=True, max_length=60)),
                ("words", models.TextField(default="")),
                (
                    "extension",
                    models.CharField(
                        choices=[
                            ("none", "none"),
                            ("indicator", "indicator"),
                            ("ringer", "ringer"),
                            ("two-ringers", "two-ringers"),
                        ],
                        default="none",
                        max_length=11,
                    ),
                ),
                ("cutoff_key", models.BooleanField(default=False)),
                ("mounting", models.CharField(blank=True, max_length=4)),
                ("key_holder", models.CharField(blank=True, max_length=200)),
                ("siren_type", models.CharField(blank=True, max_length=200)),
                ("siren_plate", models.CharField(blank=True, max_length=200)),
                ("siren_amps", models.FloatField(null=True)),
                ("siren_on", models.FloatField(null=True)),
                ("siren_off", models.FloatField(null=True)),
                ("share", models.BooleanField(default=False)),
                ("latitude", models.FloatField(null=True)),
                ("longitude", models.FloatField(null=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("BL", "BL"),
                            ("BS", "BS"),
                            ("dial", "dial"),
                            ("box", "box"),
                            ("direct", "direct"),
                        ],
                        max_length=6,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("ordered", "ordered"),
                            ("working", "working"),
                            ("disconnected", "disconnected"),
                            ("cancelled", "cancelled"),
                        ],
                        max_length=12,
                    ),
                ),
                ("numbering_area", models.CharField(blank=True, max_length=60)),
                ("last_tested", models.DateTimeField(null=True)),
                (
                    "concentrator",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="records.concentrator",
                    ),
                ),
                (
                    "exchange",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.exchange",
                    ),
                ),
                (
                    "headquarters",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="records.headquarters",
                    ),
                ),
                (
                    "office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="records.office",
                    ),
                ),
            ],
            options={
                "ordering": ["number", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Terminal",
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
                ("first_pair", models.PositiveSmallIntegerField()),
                ("last_pair", models.PositiveSmallIntegerField()),
                ("makeup", models.TextField()),
                ("bridged", models.JSONField(default=list)),
                ("address", models.CharField(blank=True, max_length=200)),
                ("ssm", models.BooleanField(default=False)),
                (
                    "cable",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="terminals",
                        to="records.cable",
                    ),
                ),
                (
                    "office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="terminals",
                        to="records.office",
                    ),
                ),
            ],
            options={
                "ordering": ["office__sort_key", "sort_key"],
            },
        ),
        migrations.CreateModel(
            name="Pair",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("number", models.PositiveSmallIntegerField()),
                ("defective", models.BooleanField(default=False)),
                ("remarks", models.TextField(blank=True)),
                (
                    "cable",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="pairs",
                        to="records.cable",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="held_pairs",
                        to="records.station",
                    ),
                ),
                (
                    "cleared_for",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.terminal",
                    ),
                ),
            ],
            options={
                "ordering": ["cable_id", "number"],
            },
        ),
        migrations.CreateModel(
            name="Circuit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("makeup", models.TextField(blank=True)),
                ("loop_ohms", models.FloatField(null=True)),
                ("estimated", models.BooleanField(default=False)),
                (
                    "state",
                    models.CharField(
                        choices=[("reserved", "reserved"), ("wired", "wired")], max_length=8
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("BL", "BL"),
                            ("BS", "BS"),
                            ("dial", "dial"),
                            ("box", "box"),
                            ("direct", "direct"),
                        ],
                        max_length=6,
                    ),
                ),
                ("seat", models.PositiveSmallIntegerField(null=True)),
                ("options", models.CharField(blank=True, max_length=8)),
                ("reversed", models.BooleanField(default=False)),
                ("pairs", models.JSONField(default=list)),
                (
                    "apparatus",
                    models.CharField(
                        choices=[
                            ("indicator", "indicator"),
                            ("bell", "bell"),
                            ("relay", "relay"),
                            ("dial", "dial"),
                            ("telephone", "telephone"),
                        ],
                        max_length=9,
                    ),
                ),
                (
                    "extension",
                    models.CharField(
                        choices=[
                            ("none", "none"),
                            ("indicator", "indicator"),
                            ("ringer", "ringer"),
                            ("two-ringers", "two-ringers"),
                        ],
                        default="none",
                        max_length=11,
                    ),
                ),
                ("cross_connected", models.PositiveSmallIntegerField(null=True)),
                ("siren_on", models.FloatField(null=True)),
                ("siren_off", models.FloatField(null=True)),
                (
                    "line",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="circuits",
                        to="records.linecircuit",
                    ),
                ),
                (
                    "office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="circuits",
                        to="records.office",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="circuits",
                        to="records.station",
                    ),
                ),
                (
                    "terminal",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="records.terminal",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("name", models.CharField(max_length=100)),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created", models.DateTimeField()),
                ("expires", models.DateTimeField()),
                ("revoked", models.DateTimeField(null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="TrunkGroup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("fire_trunks", models.PositiveSmallIntegerField()),
                ("police_trunks", models.PositiveSmallIntegerField(default=0)),
                ("trunk_ohms", models.FloatField(null=True)),
                ("test_number", models.PositiveSmallIntegerField(null=True)),
                ("test_line", models.PositiveSmallIntegerField(null=True)),
                ("first_group", models.PositiveSmallIntegerField()),
                ("last_group", models.PositiveSmallIntegerField()),
                (
                    "concentrator",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="trunk_groups",
                        to="records.concentrator",
                    ),
                ),
                (
                    "fire_headquarters",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.headquarters",
                    ),
                ),
                (
                    "police_headquarters",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="records.headquarters",
                    ),
                ),
            ],
            options={
                "ordering": ["concentrator_id", "first_group"],
            },
        ),
        migrations.CreateModel(
            name="Unit",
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
                    "type",
                    models.CharField(
                        choices=[("200", "200"), ("8", "8"), ("5", "5")], max_length=3
                    ),
                ),
                ("lines", models.PositiveSmallIntegerField()),
                ("siren_lines", models.PositiveSmallIntegerField(default=0)),
                ("siren_on", models.FloatField(null=True)),
                ("siren_off", models.FloatField(null=True)),
                ("dc_test_lines", models.PositiveSmallIntegerField(default=0)),
                ("timeout", models.PositiveSmallIntegerField(default=16)),
                ("single_digit", models.BooleanField(default=False)),
                ("continuous_4", models.BooleanField(default=False)),
                ("auto_stop", models.BooleanField(default=False)),
                ("relay_option", models.CharField(default="S", max_length=1)),
                (
                    "office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="units",
                        to="records.office",
                    ),
                ),
            ],
            options={
                "ordering": ["office__sort_key", "sort_key"],
            },
        ),
        migrations.AddField(
            model_name="linecircuit",
            name="unit",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="line_circuits",
                to="records.unit",
            ),
        ),
        migrations.CreateModel(
            name="Fault",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("kind", models.CharField(max_length=20)),
                ("value", models.CharField(blank=True, max_length=100)),
                ("remarks", models.TextField(blank=True)),
                (
                    "cable",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="faults",
                        to="records.cable",
                    ),
                ),
                (
                    "concentrator",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="faults",
                        to="records.concentrator",
                    ),
                ),
                (
                    "link",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="faults",
                        to="records.link",
                    ),
                ),
                (
                    "office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="faults",
                        to="records.office",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="faults",
                        to="records.station",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="faults",
                        to="records.unit",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="link",
            constraint=models.UniqueConstraint(
                fields=("source", "target", "circuit"), name="link_ends"
            ),
        ),
        migrations.AddConstraint(
            model_name="link",
            constraint=models.CheckConstraint(
                condition=models.Q(("source", models.F("target")), _negated=True),
                name="link_has_two_ends",
            ),
        ),
        migrations.AddConstraint(
            model_name="concentrator",
            constraint=models.UniqueConstraint(fields=("name",), name="concentrator_name"),
        ),
        migrations.AddConstraint(
            model_name="cable",
            constraint=models.UniqueConstraint(fields=("office", "name"), name="cable_name"),
        ),
        migrations.AddIndex(
            model_name="station",
            index=models.Index(fields=["number", "kind"], name="station_number"),
        ),
        migrations.AddIndex(
            model_name="station",
            index=models.Index(fields=["customer"], name="station_customer"),
        ),
        migrations.AddConstraint(
            model_name="station",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("kind__in", ["BL", "BS"]), ("status__in", ("ordered", "working"))
                ),
                fields=("numbering_area", "number"),
                name="set_number",
            ),
        ),
        migrations.AddConstraint(
            model_name="station",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind__in", ["dial"]), ("status__in", ("ordered", "working"))),
                fields=("numbering_area", "number"),
                name="dial_number",
            ),
        ),
        migrations.AddConstraint(
            model_name="station",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind__in", ["box"]), ("status__in", ("ordered", "working"))),
                fields=("concentrator", "number"),
                name="box_number",
            ),
        ),
        migrations.AddConstraint(
            model_name="station",
            constraint=models.UniqueConstraint(
                condition=models.Q(
                    ("kind__in", ["direct"]), ("status__in", ("ordered", "working"))
                ),
                fields=("headquarters", "number"),
                name="direct_box_number",
            ),
        ),
        migrations.AddConstraint(
            model_name="terminal",
            constraint=models.UniqueConstraint(fields=("office", "name"), name="terminal_name"),
        ),
        migrations.AddConstraint(
            model_name="terminal",
            constraint=models.CheckConstraint(
                condition=models.Q(("first_pair__lte", models.F("last_pair"))), name="pair_count"
            ),
        ),
        migrations.AddConstraint(
            model_name="pair",
            constraint=models.UniqueConstraint(fields=("cable", "number"), name="pair_of_cable"),
        ),
        migrations.AddIndex(
            model_name="circuit",
            index=models.Index(
                condition=models.Q(("kind", "dial")), fields=["office"], name="dials"
            ),
        ),
        migrations.AddConstraint(
            model_name="circuit",
            constraint=models.UniqueConstraint(
                fields=("station", "state"), name="one_line_to_a_station"
            ),
        ),
        migrations.AddConstraint(
            model_name="circuit",
            constraint=models.UniqueConstraint(
                fields=("line", "seat"), name="one_station_to_a_line"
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
                    _connector="OR",
                ),
                name="seat_on_its_line",
            ),
        ),
        migrations.AddConstraint(
            model_name="trunkgroup",
            constraint=models.UniqueConstraint(
                fields=("concentrator", "first_group"), name="trunk_group_start"
            ),
        ),
        migrations.AddConstraint(
            model_name="unit",
            constraint=models.UniqueConstraint(fields=("office", "name"), name="unit_name"),
        ),
        migrations.AddConstraint(
            model_name="linecircuit",
            constraint=models.UniqueConstraint(
                fields=("unit", "kind", "number"), name="line_of_unit"
            ),
        ),
        migrations.AddConstraint(
            model_name="linecircuit",
            constraint=models.UniqueConstraint(
                fields=("concentrator", "number"), name="line_of_concentrator"
            ),
        ),
        migrations.AddConstraint(
            model_name="linecircuit",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("concentrator__isnull", False), ("kind", "box"), ("unit", None)),
                    models.Q(
                        ("concentrator", None), ("kind__in", ["BL", "BS"]), ("unit__isnull", False)
                    ),
                    _connector="OR",
                ),
                name="line_has_one_home",
            ),
        ),
    ]
