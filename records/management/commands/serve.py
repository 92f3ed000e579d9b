import os

from records.accounts.operations import first_administrator
from records.management import serving


class Command(serving.Command):
    help = "Serve the pages and the API on 127.0.0.1. The first run makes an administrator."
    example = "carw serve --port 8080"

    def prepare(self) -> tuple[str, str] | None:
        stated = os.environ.get("CARW_ADMIN_PASSWORD", "")
        login = first_administrator(password=stated)
        return (login[0], "as in CARW_ADMIN_PASSWORD") if login and stated else login
