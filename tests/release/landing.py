"""Carries the open work of a recorded plant to its end, through the API."""


def finish_jobs(api, jobs):
    for job in jobs:
        api.result_of(job)


def finish_authorizations(api):
    for each in api.every("authorizations", state="in force"):
        api.post("authorizations/{id}/restore/", each["id"])
    for each in api.every("authorizations", state="requested"):
        api.post("authorizations/{id}/decide/", each["id"], granted=True)
    for each in api.every("authorizations", state="granted"):
        api.post("authorizations/{id}/begin/", each["id"])
        api.post("authorizations/{id}/restore/", each["id"])


def finish_troubles(api):
    for each in api.every("troubles", state="reported"):
        api.post("troubles/{id}/confirm/", each["id"], fault="")
    for each in api.every("troubles", state="tested"):
        api.post("troubles/{id}/dispatch/", each["id"], to="Line crew")
    for each in api.every("troubles", state="dispatched"):
        api.post("troubles/{id}/clear/", each["id"], cause="cable pair")
    for each in api.every("troubles", state="cleared"):
        api.post("troubles/{id}/close/", each["id"])


def mend_faults(api):
    for each in api.every("faults"):
        api.delete("faults/{id}/", each["id"])


def finish_orders(api):
    for order in api.every("orders"):
        if order["restore_by"]:
            api.post("orders/{id}/steps/", order["id"], step="restore", initials="CD")
    for step in api.every("steps", withdrawn=False):
        if step["wired"]:  # it was wired otherwise than assigned, and is now put right
            api.post("orders/{id}/steps/", step["order"], step=step["step"], initials="CD")
    for order in api.every("orders", status="held"):
        api.patch("orders/{id}/", order["id"], loop_ohms=500)
    api.result_of(api.post("assign/"))
    api.post("complete/", initials="CD")
    for request in api.every("removals", state="open"):
        api.post("removals/{id}/send/", request["id"])


def finish_circuit_orders(api):
    for order in api.every("circuit_orders"):
        while step := api.get("circuit_orders/{id}/", order["id"])["next_step"]:
            api.post("circuit_orders/{id}/steps/", order["id"], step=step, initials="CD")


def dry_runs(api):
    """Of every network and concentrator."""
    names = [each["network"] for each in api.every("networks")]
    names += [each["concentrator"] for each in api.every("concentrators")]
    for name in names:
        (run,) = api.result_of(api.post("dryruns/", network=name))["runs"]
        yield api.get("dryruns/{id}/", run["id"])
