import os
import subprocess
import sys
from pathlib import Path

from tests.helpers import SAMPLE, spread

# These can lock the run out, so they go last.
LAST = "^(patch_users_id|post_tokens_id_revoke)$"
EXAMPLES = 100 if os.environ.get("CARW_TEST_FULL") else len(spread(range(6), 3))  # of each route
CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)


def test_every_answer_to_what_the_schema_suggests_is_as_the_schema_says(either_home):
    home = either_home
    home.run("load", SAMPLE / "plant")
    url = home.serve(stderr=(log := (home.path / "log").open("w")))["url"]
    (home.path / "schemathesis.toml").write_text('[parameters]\n"query.wait" = 0\n')
    command = [
        Path(sys.executable).with_name("schemathesis"), "run", f"{url}api/v1/schema/",
        "--header", f"Authorization: Bearer {home.token()}", "--checks", ",".join(CHECKS),
        "--phases", "examples,fuzzing", "--seed", "1", "--generation-database", "none",
        "--max-examples", str(EXAMPLES),
        "--suppress-health-check", "all", "--no-shrink", "--warnings", "off",
    ]  # fmt: skip
    for choice in ("--exclude-operation-id-regex", "--include-operation-id-regex"):
        done = subprocess.run(
            [*command, choice, LAST], capture_output=True, text=True, cwd=home.path
        )
        assert done.returncode == 0, done.stdout[-6000:] + Path(log.name).read_text()[-6000:]
    log.close()
    assert "Traceback" not in Path(log.name).read_text()
