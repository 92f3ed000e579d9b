"""What part of a waiting notice has been taken, and whether a receiver is being sent to."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("records", "0003_format_3"),
    ]

    operations = [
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
    ]
