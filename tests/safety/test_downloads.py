"""Every export, download and print route, on a plant with awkward names."""

import io
import json
import zipfile

import openpyxl
from django.contrib.auth.models import User

from orders import jobs as work
from orders.desk.operations import authorizations, troubles
from orders.kinds import KINDS
from orders.printing import FORMS
from orders.projects.members import add_to_project
from records.accounts.operations import issue_token
from records.models import Network
from tests.helpers import BY, SIREN, pdf_pages, run_jobs
from tests.web.pages import address, routes

ODD = "=A:b/[c]*?\\ <i>&\"é'%s 東"
OFFICE, EMPTIED = "ÉTÉ_東-1.A", "TWN.2"


def awkward_plant(plant):
    """Returns an id for each first part of a path, and what each printed form is of."""
    plant.start("cdw", unit={"siren_lines": 5})
    plant.office(EMPTIED, link_from="TWN.MA")
    plant.station(9, office=EMPTIED, line=1)
    plant.carry_out(plant.alter("disconnect", 9, office=EMPTIED))
    plant.terminal(ODD, cable=ODD)
    said = dict.fromkeys(("customer", "address", "access"), ODD)
    plant.station(1, line=1, **said)
    plant.station(2, line=1, options="", **SIREN | said)
    plant.add("headquarters", headquarters=ODD, service="fire")
    name = plant.concentrator(ODD.replace("/", "").replace(":", "")).name
    plant.carry_out(plant.order(item="520C BOX", station=1024, concentrator=name, **said))
    plant.assign(order := plant.order(order=ODD, terminal=ODD, **said), plant.order(loop_ohms=9999))
    plant.add("faults", fault="open", subject="BL-0001", remarks=ODD)
    trouble = troubles.report(station="BL-0001", remarks=ODD, by=BY)
    work_ = authorizations.request(work="bay", subject="TWN.MA", reason=ODD, by=BY)
    plant.circuit_order("remove", "TWN.MA", EMPTIED, order=ODD, remarks=ODD)
    project = add_to_project(name=ODD, orders=[ODD], by=BY)["id"]
    plant.edit(order.office, office=OFFICE, name=ODD)
    plant.edit(Network.objects.get(), network=ODD)
    job, run = work.start_print_run(by=BY), plant.dry_run(ODD)["id"]
    run_jobs()
    issue_token(username="admin", name=ODD, days=1, by=BY)
    ids = {kind.name: first.pk for kind in KINDS if (first := kind.records().first())}
    ids |= {"jobs": job.pk, "dryruns": run, "troubles": trouble.pk, "offices": order.office_id}
    ids |= {"authorizations": work_.pk, "users": User.objects.get().pk, "projects": project}
    subjects = {"ORDER…": ODD, "STATION…": "BL-0001", "OFFICE": OFFICE, "NETWORK": ODD}
    subjects |= {"CONCENTRATOR": name, "[ORDER…]": [], "[OFFICE]": OFFICE, "PROJECT": ODD}
    subjects["OFFICE…"] = OFFICE
    of = {form: subjects.get(paper.of) for form, paper in FORMS.items()}
    of |= {"authorization": work_.pk, "circuit-order": ODD}
    return ids, of | {"removal": EMPTIED, "trouble": trouble.pk, "dryrun": run}


def opened(response):
    """The kind of a downloaded file, once another library has read it."""
    content, kind = response.getvalue(), response["Content-Type"]
    assert response["Content-Disposition"].isascii()
    if "spreadsheetml" in kind:
        rows = openpyxl.load_workbook(io.BytesIO(content)).active.iter_rows()
        assert not any(cell.data_type == "f" for row in rows for cell in row)
        return "xlsx"
    if "csv" in kind:
        assert content.decode("utf-8-sig").strip()
        return "csv"
    if "geo+json" in kind:
        assert json.loads(content)["features"]
        return "geojson"
    if "pdf" in kind:
        assert pdf_pages(content)
        return "pdf"
    assert zipfile.ZipFile(io.BytesIO(content)).testzip() is None
    return "zip"


def test_every_download(admin, plant):
    ids, of = awkward_plant(plant)
    files = {}
    for _, path, _ in routes():
        for form in ("csv", "xlsx"):
            response = admin.get(address(path, ids), {"export": form, "format": form})
            assert response.status_code < 500, path
            if "attachment" not in response.get("Content-Disposition", ""):
                break
            files[address(path, ids), form] = opened(response)
    asked = [(f"{root}/cards/", {"of": "BL-0001"}) for root in ("", "/api/v1")]
    for form, subjects in of.items():
        asked += [(f"{root}/print/{form}/", {"of": subjects}) for root in ("", "/api/v1")]
    for kind in KINDS:
        for form in ("csv", "xlsx"):
            asked += [(f"/api/v1/export/{kind.name}/", {"format": form})]
            asked += [(f"/templates/{kind.name}/", {"export": form})]
    for path, query in asked:
        response = admin.get(path, query)
        assert response.status_code == 200, (path, response.content[-2000:])
        files[path, str(query)] = opened(response)
    traffic = f"/concentrators/{ids['concentrators']}/traffic/"
    demand = {f.name: f.value() or "" for f in admin.get(traffic).context["form"]} | {"pdf": ""}
    assert (opened(admin.post(traffic, demand)), opened(admin.post("/backup/"))) == ("pdf", "zip")
    assert files[f"/offices/{ids['offices']}/calling-list/", "xlsx"] == "xlsx"
    assert files["/log/", "xlsx"] == files[f"/offices/{ids['offices']}/e4052/", "xlsx"] == "xlsx"
    assert files[f"/jobs/{ids['jobs']}/file/", "csv"] == "pdf"
    assert all(files[f"/{kind.name}/", "xlsx"] == "xlsx" for kind in KINDS)
