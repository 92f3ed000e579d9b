"""Notes of logins. On SQLite, those who are logged in move to the file of logins."""

from django.conf import settings
from django.db import migrations, models
from django.utils import timezone


def move_sessions(apps, schema_editor):
    if "logins" not in settings.DATABASES:
        return
    sessions = apps.get_model("sessions.Session").objects
    if live := list(sessions.using("default").filter(expire_date__gt=timezone.now())):
        # An upgrade that was cut short may have copied some already.
        sessions.using("logins").all().delete()
        sessions.using("logins").bulk_create(live)
    sessions.using("default").all().delete()


class Migration(migrations.Migration):
    initial = True

    dependencies = [("sessions", "0001_initial")]

    operations = [
        migrations.CreateModel(
            name="LoginNote",
            fields=[
                ("user", models.IntegerField(primary_key=True, serialize=False)),
                ("joined", models.DateTimeField()),
                ("last_login", models.DateTimeField(null=True)),
                ("roles", models.JSONField(null=True)),
                ("recorded", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            name="Revocation",
            fields=[
                ("digest", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.RunPython(move_sessions, migrations.RunPython.noop),
    ]
