"""Format 3: history is grouped into change sets."""

import django.db.models.deletion
from django.db import connection, migrations, models
from django.db.models import Count, Max, Min


def upgrade(apps, schema_editor):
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


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0003_format_3"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="through",
            field=models.CharField(blank=True, db_default="", max_length=10),
        ),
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
                (
                    "undoes",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="undos",
                        to="records.changeset",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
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
        migrations.RunPython(upgrade, migrations.RunPython.noop),
    ]
