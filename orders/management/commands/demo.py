from carw import home
from orders.operations.sample import load_sample
from records.accounts.operations import first_administrator
from records.management import serving


class Command(serving.Command):
    help = (
        "Serve the made-up Puget Sound plant, from a home of its own. Delete that folder to start"
        " afresh."
    )
    example = "carw demo --port 8080"

    def prepare(self) -> tuple[str, str]:
        load_sample(by=self.by, progress=self.progress)
        password = home.secret("demo-password", 9)
        first_administrator(password=password)
        return "admin", password
