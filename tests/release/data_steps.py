"""What today's code is meant to change in each release's rows, on a migration or a restore.

Any other change fails the test, and so does one that is stated here and not made.
"""

from tests.release.differences import Added, Changed, Removed

EXPECTED: dict[str, list[Changed | Added | Removed]] = {
    "0.1.0": [
        # Change orders to Restrict 1 whose options are posted, one with a reversed jumper.
        *(Changed("records_circuit", {"id": pk}, {"options": "Q"}) for pk in (20, 21, 22, 24)),
        Changed("records_circuit", {"id": 24}, {"reversed": True}),
        # CHANGE-WRONG-STRAPS, which can be put back.
        Changed("records_circuit", {"id": 45}, {"options": ""}),
        Added("orders_restoration", {"order_id": 46, "circuit_id": 45, "step": "options"}),
        # Disconnects whose jumper is posted.
        *(Changed("records_circuit", {"id": pk}, {"jumper": "off"}) for pk in (40, 41)),
        # SIREN-WRONG-TIMING, with its jumper on a spare line.
        Changed("records_unit", {"id": 2}, {"siren_on": 8.0}),
        Changed("records_linecircuit", {"id": 157}, {"stray_jumpers": 1}),
        # The later of two links that had one name.
        Changed("records_link", {"id": 7}, {"circuit": 2}),
        # The plant has been simulated: DISCONNECT-JUMPER's station receives nothing.
        Changed("records_network", {}, {"proved": True}),
        Added("records_failing", {"station": 45, "code": "signal_missed", "since": None}),
    ],
}
