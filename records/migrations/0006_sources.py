"""Format 3: the files that loads brought."""

from django.db import migrations, models


def upgrade(apps, schema_editor):
    """Earlier data needs no change."""


class Migration(migrations.Migration):
    dependencies = [("records", "0005_outages")]

    operations = [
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
        migrations.AddIndex(
            model_name="change",
            index=models.Index(
                condition=models.Q(("action__in", ("changed", "removed"))),
                fields=["model", "action"],
                name="change_later",
            ),
        ),
    ]
