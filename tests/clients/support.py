"""What the tests of both versions share."""

import os
import re
from contextlib import contextmanager
from datetime import datetime, timezone

import httpx
import pytest
from flexprice.models.errors import ErrorResponse, FlexpriceDefaultError

URL, ADMIN_KEY = os.environ["PLANSHIFT_URL"], os.environ["PLANSHIFT_ADMIN_KEY"]
assert re.fullmatch(r"http://127\.0\.0\.1:\d+", URL), "run this through tests/clients/run"

CENTS = {"starter": 1000, "pro": 3000, "business": 9000}


def day(month, number):
    return datetime(2025, month, number, tzinfo=timezone.utc)


# April has 30 days: on the 11th, 10 are used and 20 remain.
START, NOW, RENEWAL = day(4, 1), day(4, 11), day(5, 1)


def unused(plan):
    return (CENTS[plan] * 20 + 29) // 30


def dollars(cents):
    return f"{cents / 100:.2f}"


def native(method, path, body=None):
    response = httpx.request(method, URL + path, json=body, headers={"x-api-key": ADMIN_KEY}, timeout=60)
    assert response.is_success, response.text
    return response.json()


def set_clock(now):
    native("PUT", "/test-clock", {"now": now.isoformat()})


def read(id):
    return native("GET", f"/subscriptions/{id}")


def subscribe(plan, **more):
    terms = {"plan_id": plan, "currency": "USD", "billing_period": "MONTHLY", "start_date": START.isoformat()}
    return native("POST", "/subscriptions", terms | more)["id"]


def ids(listing):
    assert listing.count == len(listing.schedules)
    return [schedule.id for schedule in listing.schedules]


def assert_has(model, **expected):
    assert {name: getattr(model, name) for name in expected} == expected


@contextmanager
def typed_error(status, code, message):
    with pytest.raises(ErrorResponse, match=message) as raised:
        yield
    assert raised.value.status_code == status
    assert_has(raised.value.data, http_status_code=status, code=code)


@contextmanager
def general_error(status, code):
    """The client has a typed error only for preview and execute."""
    with pytest.raises(FlexpriceDefaultError) as raised:
        yield
    assert (raised.value.status_code, raised.value.raw_response.json()["code"]) == (status, code)
