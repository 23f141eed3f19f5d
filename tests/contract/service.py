"""The service that `scripts/with-service` started."""

import os
import re

import requests

URL, KEY = os.environ["PLANSHIFT_URL"], os.environ["PLANSHIFT_ADMIN_KEY"]
assert re.fullmatch(r"http://127\.0\.0\.1:\d+", URL), "run this through tests/contract/run"

session = requests.Session()
session.headers["x-api-key"] = KEY


def call(method, path, body=None):
    response = session.request(method, URL + path, json=body, timeout=60)
    assert response.ok, f"{method} {path}: {response.text}"
    return response.json()


SPEC = call("GET", "/openapi.json")
OPERATIONS = [operation for item in SPEC["paths"].values() for operation in item.values()]


def example(schema):
    return SPEC["components"]["schemas"][schema]["examples"][0]
