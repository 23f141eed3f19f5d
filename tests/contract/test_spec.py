"""The specification as a document."""

import json
import re
from collections import Counter
from pathlib import Path

from jsonschema import Draft202012Validator
from openapi_spec_validator import OpenAPIV31SpecValidator
from service import OPERATIONS, SPEC, call, example


def objects(node, pointer="#"):
    """Every object in the document, with its JSON pointer."""
    if isinstance(node, dict):
        yield pointer, node
    for key, child in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield from objects(child, f"{pointer}/{str(key).replace('~', '~0').replace('/', '~1')}")


OBJECTS = dict(objects(SPEC))


def test_the_committed_file_is_what_is_served():
    committed = json.loads((Path(__file__).parents[2] / "openapi/openapi.json").read_text())
    assert committed == SPEC, "run: target/debug/planshift openapi > openapi/openapi.json"


def test_it_is_valid_openapi_3_1():
    assert [error.message for error in OpenAPIV31SpecValidator(SPEC).iter_errors()] == []


def test_no_reference_dangles():
    references = {node["$ref"] for node in OBJECTS.values() if "$ref" in node}
    assert references and references - OBJECTS.keys() == set()


def test_operation_ids_are_unique():
    counts = Counter(operation["operationId"] for operation in OPERATIONS)
    assert counts and [name for name, count in counts.items() if count > 1] == []


def test_every_example_fits_its_schema():
    pairs = [(at, node, it) for at, node in OBJECTS.items() for it in node.get("examples", [])]
    pairs += [(at, node["schema"], node["example"]) for at, node in OBJECTS.items() if "example" in node]
    faults = [
        (at, error.message)
        for at, schema, value in pairs
        for error in Draft202012Validator(
            schema | {"components": SPEC["components"]}, format_checker=Draft202012Validator.FORMAT_CHECKER
        ).iter_errors(value)
    ]
    assert pairs and faults == []


def test_every_request_body_of_the_native_api_has_an_example():
    bodies = [it["requestBody"] for it in OPERATIONS if "requestBody" in it and it["tags"] not in (["Flexprice"], ["Service"])]
    references = set(re.findall(r"#/components/schemas/\w+", json.dumps(bodies)))
    assert references and [it for it in references if not OBJECTS[it].get("examples")] == []


def test_the_example_record_is_the_answer_to_the_example_request():
    expected = example("ChangeRecord")
    call("PUT", "/test-clock", {"now": expected["created_at"]})
    call("POST", "/subscriptions", example("NewSubscription") | {"id": expected["subscription_id"], "start_date": "2025-04-01"})
    record = call("POST", f"/subscriptions/{expected['subscription_id']}/change", example("DtoSubscriptionChangeRequest"))
    assert record | {"id": expected["id"]} == expected
