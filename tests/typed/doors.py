"""The ways to change a record: its Edit page as a browser sends it, a file and the API.

Each takes the cells to change, None for one to be cleared, and gives the refusal, if any.
"""

import csv
import io
from html.parser import HTMLParser

from django.urls import reverse

from carw.tables.writing import to_csv
from tests.helpers import Plant, load


class _Form(HTMLParser):
    """The page's own form, with what a browser would send of it."""

    def __init__(self):
        super().__init__()
        self.values, self.ticks, self.choices, self.shown = {}, set(), {}, []
        self._inside, self._open = False, None

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        name = attributes.get("name")
        if tag == "form":
            self._inside = attributes.get("method") == "post" and "action" not in attributes
        if not self._inside:
            return
        if tag in ("input", "select", "textarea") and attributes.get("type") != "hidden":
            self.shown.append(name)
        if tag == "input" and attributes.get("type") == "checkbox":
            self.ticks.add(name)
            self.values |= {name: "on"} if "checked" in attributes else {}
        elif tag == "input":
            self.values[name] = attributes.get("value") or ""
        elif tag in ("select", "textarea"):
            self._open = (tag, name)
            self.values |= {name: ""} if tag == "textarea" else {}
        elif tag == "option":
            name = self._open[1]
            self.choices.setdefault(name, []).append(attributes["value"])
            if name not in self.values or "selected" in attributes:
                self.values[name] = attributes["value"]

    def handle_data(self, text):
        if self._open and self._open[0] == "textarea":
            self.values[self._open[1]] += text.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None


def form_on(response):
    form = _Form()
    form.feed(response.content.decode())
    return form


def filled_in(form, cells):
    values = dict(form.values)
    for name, cell in cells.items():
        if name in form.ticks:
            values.pop(name, None)
            values |= {name: "on"} if cell else {}
        elif isinstance(cell, bool):
            values[name] = "yes" if cell else "no"
        else:
            values[name] = "" if cell is None else cell
    return values


def submit(client, url, cells, opened=None):
    """A change that does harm is sent a second time, as its page asks."""
    response = client.post(url, filled_in(opened or form_on(client.get(url)), cells))
    if response.status_code == 200:
        response = client.post(url, form_on(response).values)
    assert response.status_code in (302, 400, 409), response.status_code
    return response


def section_of(record):
    return record.get_absolute_url().split("/")[1]


def edit_address(record):
    return reverse(f"{section_of(record)}-edit", args=[record.pk])


def by_page(client, record, cells):
    response = submit(client, edit_address(record), cells)
    return "" if response.status_code == 302 else str(response.context["form"].errors.as_data())


def _for_the_api(cells):
    own = {name[4:]: cell for name, cell in cells.items() if name.startswith("own:")}
    columns = {name: cell for name, cell in cells.items() if not name.startswith("own:")}
    return columns | ({"own": own} if own else {})


def by_api(client, record, cells):
    address = f"/api/v1/{section_of(record)}/{record.pk}/"
    response = client.patch(address, _for_the_api(cells), "application/json")
    assert response.status_code in (200, 400, 409), response.content
    return "" if response.status_code == 200 else response.content.decode()


def post_order(client, cells):
    return client.post("/api/v1/orders/", _for_the_api(cells), "application/json")


def exported_row(record):
    kind = Plant.kind(section_of(record))
    text = to_csv(kind.grid(kind.records().filter(pk=record.pk)))
    text = text.decode("utf-8-sig") if isinstance(text, bytes) else text
    (row,) = csv.DictReader(io.StringIO(text))
    return row


def by_file(client, record, cells):
    """Its export is edited. Where a blank cell would leave a value, it says to clear it."""
    is_left = getattr(record, "action", "new") not in ("new", "add")
    is_left |= bool(cells.keys() & {"siren_on", "siren_off", "ssm", "test_line", "long_line"})
    blank = "(clear)" if is_left else ""
    row = exported_row(record)
    for name, cell in cells.items():
        row.pop(name.removeprefix("own:"), None)
        row[name] = blank if cell is None else cell
    return " ".join(map(str, load({f"{section_of(record)}.csv": [row]}, rewire=True).problems))


def read_back(client, record):
    found = client.get(f"/api/v1/{section_of(record)}/{record.pk}/").json()
    found.pop("assignment", None)  # it repeats an order's names
    return found | {f"own:{name}": value for name, value in found.pop("own", {}).items()}
