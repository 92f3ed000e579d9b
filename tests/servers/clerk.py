"""One of several clerks who enter and assign orders at once. Prints the errors that it met."""

import json
import sys

import django
from django.conf import settings

if __name__ == "__main__":
    unlocked = sys.argv[1] == "unlocked"
    if unlocked:
        settings.DATABASES["default"]["OPTIONS"].pop("transaction_mode", None)
    django.setup()
    from records.store import locks
    from tests.helpers import Plant

    if unlocked:
        locks._take = lambda *_: None
    print("ready", flush=True)
    sys.stdin.readline()
    met = []
    for _ in range(25):
        try:
            Plant().assigned(office="TWN.0", terminal="T1")
        except Exception as error:
            met.append(repr(error))
    print(json.dumps(met))
