"""A client of a served home, which notes the keys of each answer."""

import requests

from tests.release.conformance import assert_described
from tests.release.shapes import shape


class Api:
    """A route is written as in the schema, such as `orders/{id}/assign/`, and its id follows."""

    def __init__(self, url, token=""):
        self.url = url
        self.seen = set()
        self.answers = []  # each route with its response
        self.session = requests.Session()
        self.session.trust_env = False  # no proxy stands between us and our own server
        if token:
            self.session.headers["Authorization"] = f"Bearer {token}"

    def log_in(self, username, password):
        address = f"{self.url}login/"
        self.session.get(address)
        form = {
            "username": username,
            "password": password,
            "csrfmiddlewaretoken": self.session.cookies["csrftoken"],
        }
        answer = self.session.post(address, data=form, allow_redirects=False)
        assert answer.status_code == 302, f"{username} could not log in"
        self.session.headers["X-CSRFToken"] = self.session.cookies["csrftoken"]

    def send(self, method, route, pk=None, **request):
        """The response, whatever its status."""
        address = f"{self.url}api/v1/{route.format(id=pk)}"
        return self.session.request(method, address, timeout=120, **request)

    def call(self, method, route, pk=None, **request):
        return self.note(f"{method} {route}", self.send(method, route, pk, **request))

    def note(self, name, response):
        """The JSON of an answer that must be a success, or the bytes of a file."""
        assert response.ok, f"{response.url}: {name} gave {response.status_code} {response.text}"
        self.seen.add(f"{name} status {response.status_code}")
        if response.headers.get("Content-Type") != "application/json":
            return response.content
        assert_described(name, response.status_code, response.json())
        self.answers.append((name, response))
        self.seen |= shape(name, response.json())
        return response.json()

    def get(self, route, pk=None, /, **query):
        return self.call("GET", route, pk, params=query)

    def post(self, route, pk=None, /, **body):
        return self.call("POST", route, pk, json=body)

    def patch(self, route, pk, /, **body):
        return self.call("PATCH", route, pk, json=body)

    def delete(self, route, pk):
        return self.call("DELETE", route, pk)

    def upload(self, route, field, files, **form):
        """`files` gives the content of each file by its name."""
        parts = [(field, (name, content)) for name, content in files.items()]
        return self.call("POST", route, files=parts, data=form)

    def every(self, collection, **wanted):
        """The records of a collection that have these values, oldest first."""
        page = self.get(f"{collection}/", page_size=1000)
        assert page["next"] is None
        found = [record for record in page["results"] if wanted.items() <= record.items()]
        return sorted(found, key=lambda record: record["id"])

    def id_of(self, collection, **wanted):
        return self.every(collection, **wanted)[0]["id"]

    def result_of(self, job):
        """Waits for a job. The keys of its result are noted under its kind."""
        for _ in range(6):
            job = self.get("jobs/{id}/", job["id"], wait=20)
            if job["finished"]:
                break
        assert job["state"] == "done", job
        assert not job["result"].get("errors"), job["result"]["errors"]
        self.seen |= shape(f"job {job['kind']}", job["result"])
        return job["result"]
