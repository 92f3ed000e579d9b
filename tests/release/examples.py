"""Writes the API's examples from real answers about a made-up plant: `make api-examples`."""

import json
import os
import tempfile
from pathlib import Path

import django

SHOWN = 2  # items of a list
AS_SHOWN = {"token": "carw_…", "password": "…", "replaced": "replaced/2026-01-31-120000-1.carw"}


def _cut(value, key=""):
    if key in AS_SHOWN and isinstance(value, str):
        return AS_SHOWN[key]
    if key in ("next", "previous"):
        return None
    if isinstance(value, dict):
        return {name: _cut(inner, name) for name, inner in value.items()}
    if isinstance(value, list) and all(isinstance(each, dict | list) for each in value):
        return [_cut(each) for each in value[: 1 if key == "results" else SHOWN]]
    return value[:8] if isinstance(value, list) else value


def _keys(value):
    """The example that shows most is the one that fills the most keys."""
    if isinstance(value, dict):
        return {
            (name, *inner) for name, each in value.items() if each for inner in {(), *_keys(each)}
        }
    return {path for each in value for path in _keys(each)} if isinstance(value, list) else set()


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from records.web.schema import EXAMPLES
    from tests.release import recording, schema

    with tempfile.TemporaryDirectory() as scratch:
        answers = recording.record(Path(scratch) / "today", Path(scratch))
    ids = {route: each["operationId"] for route, each in schema.operations(schema.document())}
    problem = {
        "field": "office",
        "message": "There is no office HBR.MX. Add it first.",
        "row": None,
    }
    examples = {"error": {"errors": [problem]}}
    for route, response in sorted(answers, key=lambda pair: len(_keys(_cut(pair[1].json())))):
        examples[ids[route]] = {str(response.status_code): _cut(response.json())}
        if response.request.headers.get("Content-Type") == "application/json":
            examples[ids[route]]["request"] = _cut(json.loads(response.request.body))
    lines = (
        f"{json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in sorted(examples.items())
    )
    EXAMPLES.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
