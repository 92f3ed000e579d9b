"""What today's code is meant to change in each release's rows, on a migration or a restore.

Any other change fails the test, and so does one that is stated here and not made.
"""

from unittest.mock import ANY

from tests.release.differences import Added, Changed, Removed

# Both earlier releases hold the same faults, authorizations and troubles.
_TO_FORMAT_3 = [
    # Open work names its part. The cut that stood for the work in force goes.
    Changed("orders_authorization", {"id": 2}, {"link_id": 4, "fault_id": None}),
    Changed("orders_authorization", {"id": 3}, {"unit_id": 3, "link_id": None}),
    Removed("records_fault", {"id": 5}),
    # These lie on loops whose pairs are not recorded, so they stay with their stations.
    *(Changed("records_fault", {"id": pk}, {"pairs": [], "line_id": None}) for pk in (2, 3, 7, 8)),
    # Reports that are not cleared stand.
    *(
        Changed("orders_trouble", {"id": pk}, {"stands": True, "failed": {"2": "nothing"}})
        for pk in (1, 4, 5)
    ),
    Changed("orders_trouble", {"id": 6}, {"stands": True, "failed": {}}),
    Changed("orders_trouble", {"id": 4}, {"explained": True}),  # by the fault confirmed on it
    *(Changed("orders_trouble", {"id": pk}, {"stands": False}) for pk in (2, 3)),
    # No fault explains trouble 6, a false signal.
    Added("records_failing", {"station": 3, "code": "failed_in_field"}),
    # The words for a search are worked out afresh. test_stored_words.py searches them.
    *(Changed(table, {}, {"words": ANY}) for table in ("records_station", "orders_order")),
]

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
        *_TO_FORMAT_3,
    ],
    "0.2.0": [
        *_TO_FORMAT_3,
        # CHANGE-FAILED's pair is reversed, and a wrong lamp is a signal missed.
        Changed("records_failing", {"id": 5}, {"signals": [1, 2, 3, 4]}),
        # A digest, which only tells whether the backbone has changed since.
        Changed("records_failing", {"id": 16}, {"backbone": ANY}),
    ],
}
