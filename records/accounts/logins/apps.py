from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in
from django.db.backends.signals import connection_created


class LoginsConfig(AppConfig):
    name = "records.accounts.logins"

    def ready(self) -> None:
        from records.accounts.logins import database, notes

        connection_created.connect(database.prepare)
        # Django's own receiver writes to the user's row, and so would wait for a load.
        user_logged_in.disconnect(dispatch_uid="update_last_login")
        user_logged_in.connect(notes.on_login)
