"""Schemathesis against the served specification: no 5xx, and every answer as documented."""

import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

from service import KEY, OPERATIONS, URL, call

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "promised_headers_are_sent",
]

OUT_OF_REACH = {
    "get_spec",  # Schemathesis leaves out the route that it read the specification from.
    "retry_delivery",  # It needs a failed delivery, and this service has no webhook receiver.
}


def schemathesis(log, *options):
    here = Path(__file__).parent
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{URL}/openapi.json", *options]
    command += ["--header", f"x-api-key: {KEY}", "--checks", ",".join(CHECKS), "--workers", "1"]
    command += ["--seed", os.environ["SEED"], "--max-examples", os.environ["EXAMPLES"], "--generation-database", "none"]
    # Its health checks and warnings judge speed and reach. Speed varies with the machine, and reach is asserted below.
    command += ["--suppress-health-check", "all", "--warnings", "off", "--request-timeout", "60"]
    settings = {"SCHEMATHESIS_HOOKS": "steering", "PYTHONPATH": str(here), "ANSWER_LOG": str(log)}
    return subprocess.run(command, env=os.environ | settings).returncode


def test_every_operation_succeeds_and_no_answer_breaks_the_specification(tmp_path):
    log = tmp_path / "answers"
    # After the demo's subscriptions start, whenever this runs.
    call("PUT", "/test-clock", {"now": "2100-04-16T09:30:00Z"})
    assert schemathesis(log, "--exclude-operation-id", "set_test_clock") == 0
    # Last and alone, because it would move time under every other operation.
    assert schemathesis(log, "--include-operation-id", "set_test_clock", "--phases", "coverage,fuzzing") == 0

    answers = [line.split() for line in log.read_text().splitlines()]
    print("Answers by status:", dict(sorted(Counter(status for _, status in answers).items())))
    succeeded = {name for name, status in answers if int(status) < 400}
    assert {operation["operationId"] for operation in OPERATIONS} - succeeded - OUT_OF_REACH == set()
