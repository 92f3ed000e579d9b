import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("records", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Authorization",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("work", models.CharField(max_length=20)),
                ("subject", models.CharField(max_length=100)),
                ("reason", models.TextField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("requested", "requested"),
                            ("granted", "granted"),
                            ("refused", "refused"),
                            ("in force", "in force"),
                            ("restored", "restored"),
                        ],
                        db_index=True,
                        max_length=9,
                    ),
                ),
                ("lost", models.JSONField(default=list)),
                ("requested", models.DateTimeField()),
                ("requested_by", models.CharField(max_length=150)),
                ("decided_by", models.CharField(blank=True, max_length=150)),
                ("began", models.DateTimeField(null=True)),
                ("restored", models.DateTimeField(null=True)),
                (
                    "fault",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorizations",
                        to="records.fault",
                    ),
                ),
                (
                    "office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorizations",
                        to="records.office",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Order",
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
                ("makeup", models.TextField(blank=True)),
                ("loop_ohms", models.FloatField(null=True)),
                ("estimated", models.BooleanField(default=False)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("new", "new"),
                            ("change", "change"),
                            ("move", "move"),
                            ("disconnect", "disconnect"),
                        ],
                        default="new",
                        max_length=10,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("entered", "entered"),
                            ("held", "held"),
                            ("assigned", "assigned"),
                            ("completed", "completed"),
                            ("cancelled", "cancelled"),
                        ],
                        db_index=True,
                        max_length=9,
                    ),
                ),
                (
                    "next_step",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("jumper", "jumper"),
                            ("options", "options"),
                            ("record-book", "record-book"),
                            ("test", "test"),
                            ("complete", "complete"),
                        ],
                        max_length=11,
                    ),
                ),
                ("unit", models.CharField(blank=True, max_length=60)),
                ("line", models.PositiveSmallIntegerField(null=True)),
                ("due", models.DateField(null=True)),
                ("remarks", models.TextField(blank=True)),
                ("entered", models.DateTimeField()),
                ("assignment", models.JSONField(default=dict)),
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
                (
                    "station",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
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
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="DelayReport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("no_call_number", "no_call_number"),
                            ("missing_details", "missing_details"),
                            ("first_in_area", "first_in_area"),
                            ("over_limit", "over_limit"),
                            ("no_pairs", "no_pairs"),
                            ("no_line", "no_line"),
                            ("no_timing", "no_timing"),
                        ],
                        max_length=15,
                    ),
                ),
                ("message", models.TextField()),
                ("cures", models.JSONField(default=list)),
                ("holds", models.BooleanField()),
                ("raised", models.DateTimeField()),
                ("closed", models.DateTimeField(null=True)),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="delays",
                        to="orders.order",
                    ),
                ),
            ],
            options={
                "verbose_name": "P-102",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="RemovalRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("raised", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[("open", "open"), ("sent", "sent"), ("withdrawn", "withdrawn")],
                        max_length=9,
                    ),
                ),
                (
                    "office",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="removal_requests",
                        to="records.office",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="removal_requests",
                        to="orders.order",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Trouble",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("reported", "reported"),
                            ("tested", "tested"),
                            ("dispatched", "dispatched"),
                            ("cleared", "cleared"),
                            ("closed", "closed"),
                        ],
                        db_index=True,
                        max_length=10,
                    ),
                ),
                ("reporter", models.CharField(blank=True, max_length=200)),
                ("seen", models.JSONField(default=dict)),
                ("false_signal", models.BooleanField(default=False)),
                ("remarks", models.TextField(blank=True)),
                ("found", models.TextField(blank=True)),
                ("stations_lost", models.PositiveIntegerField(default=0)),
                ("dispatched_to", models.CharField(blank=True, max_length=200)),
                ("cause", models.CharField(blank=True, max_length=30)),
                ("work_done", models.TextField(blank=True)),
                ("reported", models.DateTimeField()),
                ("cleared", models.DateTimeField(null=True)),
                (
                    "fault",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="troubles",
                        to="records.fault",
                    ),
                ),
                (
                    "repeat_of",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="orders.trouble",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="troubles",
                        to="records.station",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="RoutineTest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("at", models.DateTimeField()),
                ("user", models.CharField(max_length=150)),
                ("seen", models.JSONField()),
                ("passed", models.BooleanField()),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="routine_tests",
                        to="records.station",
                    ),
                ),
                (
                    "trouble",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="orders.trouble",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="WorkStep",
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
                        choices=[
                            ("jumper", "jumper"),
                            ("options", "options"),
                            ("record-book", "record-book"),
                            ("test", "test"),
                            ("complete", "complete"),
                        ],
                        max_length=11,
                    ),
                ),
                ("at", models.DateTimeField()),
                ("user", models.CharField(max_length=150)),
                ("initials", models.CharField(max_length=8)),
                ("wired", models.JSONField(default=dict)),
                ("passed", models.BooleanField(null=True)),
                ("result", models.JSONField(default=list)),
                ("withdrawn", models.BooleanField(default=False)),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="steps",
                        to="orders.order",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="LogEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("user", models.CharField(max_length=150)),
                ("kind", models.CharField(max_length=20)),
                ("text", models.TextField()),
                (
                    "corrects",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="orders.logentry",
                    ),
                ),
                (
                    "network",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="log_entries",
                        to="records.network",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "log entries",
                "ordering": ["at", "pk"],
                "indexes": [models.Index(fields=["network", "at"], name="log_day")],
            },
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["sort_key"], name="order_sort_key"),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(fields=("name",), name="order_name"),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ("entered", "held", "assigned"))),
                fields=("station",),
                name="one_open_order_to_a_station",
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status__in", ("completed", "cancelled")),
                    ("station__isnull", False),
                    _connector="OR",
                ),
                name="open_order_has_a_station",
            ),
        ),
        migrations.AddConstraint(
            model_name="delayreport",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed", None)),
                fields=("order", "cause"),
                name="one_open_p102_to_a_cause",
            ),
        ),
    ]
