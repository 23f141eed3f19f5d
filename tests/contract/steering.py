"""Schemathesis hooks that steer a share of its requests past the first refusal.

A generated id names nothing, and a generated body nearly always breaks some rule, so unaided it sees few successes.
Each request is sent in one of three ways: as generated; aimed at a real resource; or aimed, with a valid body that
keeps a few of the generated fields.
"""

import itertools
import os
import random
import time
from collections import Counter

import schemathesis
from service import call, example

chance = random.Random(os.environ["SEED"])
serial = itertools.count()
successes = Counter()
log = open(os.environ["ANSWER_LOG"], "a", buffering=1)

DEMO_SUBSCRIPTIONS = ["acme", "northwind", "contoso"]
DEMO_PLANS = ["starter", "pro", "business", "storage"]
CHANGE = example("DtoSubscriptionChangeRequest")


def new_id():
    return f"fuzz-{next(serial)}"


def new_plan():
    return {"id": new_id(), "name": "Team", "prices": example("NewPlan")["prices"]}


def subscription():
    variety = chance.choice(
        [
            {},
            {"trial_end": "2100-05-01"},
            {"currency": "EUR", "billing_period": "ANNUAL", "quantity": 7, "discount_percent": "12.5", "tax_percent": "19"},
            {"timezone": "America/Santiago", "proration_unit": "second", "billing_cycle": "calendar"},
        ]
    )
    terms = {"id": new_id(), "start_date": "2100-01-31", "add_ons": [{"plan_id": "storage"}]}
    return call("POST", "/subscriptions", example("NewSubscription") | terms | variety)["id"]


def change(when, **fields):
    id = call("POST", "/subscriptions", example("NewSubscription") | {"id": new_id(), "start_date": "2100-01-31"})["id"]
    return call("POST", f"/subscriptions/{id}/change", CHANGE | {"change_at": when} | fields)


def batch_past(status, id):
    deadline = time.monotonic() + 60
    while call("GET", f"/batches/{id}")["status"] == status:
        assert time.monotonic() < deadline, f"batch {id} is still {status}"
    return id


def priced_batch():
    """With a row that is priced, and one that is refused."""
    batch = call("POST", "/batches", {"filter": {"subscription_ids": [subscription(), "absent"]}, "change": CHANGE})
    return batch_past("pricing", batch["id"])


def committed_batch():
    return batch_past("committing", call("POST", f"/batches/{priced_batch()}/commit")["id"])


def real_path(case):
    """Names a resource in the state that the operation needs."""
    path = case.path
    if "{file}" in path:
        return {"file": "index.html"}
    if "{id}" not in path or path.startswith("/webhook-deliveries"):
        return case.path_parameters
    if path.startswith("/plans"):
        return {"id": chance.choice(DEMO_PLANS)}
    if path.startswith("/batches"):
        return {"id": committed_batch() if path.endswith("/undo") else priced_batch()}
    if path.startswith("/bills"):
        return {"id": call("GET", f"/subscriptions/{change('immediate')['subscription_id']}/bills")["data"][0]["id"]}
    if path.endswith("/confirm"):
        return {"id": change("immediate", hold=True)["id"]}
    if path.startswith("/changes") or "schedules/{id}" in path:
        return {"id": change("immediate" if path.endswith("/revert") else "end_of_period")["id"]}
    if chance.random() < 0.3:
        return {"id": chance.choice(DEMO_SUBSCRIPTIONS)}
    if case.method == "GET":
        return {"id": change(chance.choice(["immediate", "end_of_period"]))["subscription_id"]}
    return {"id": subscription()}


def valid_body(name):
    if name in ("change_plan", "preview_change", "flexprice_execute_change", "flexprice_preview_change"):
        return CHANGE | {"target_plan_id": chance.choice(["pro", "business"])}
    if name in ("flexprice_execute_swap", "flexprice_preview_swap"):
        return example("FlexpriceSwapRequest") | {"target_plan_id": chance.choice(["pro", "business"])}
    if name == "flexprice_cancel_named_schedule":
        return {"subscription_id": change("end_of_period")["subscription_id"], "schedule_type": "plan_change"}
    return {
        "create_plan": new_plan(),
        "create_subscription": example("NewSubscription") | {"id": new_id()},
        "create_batch": example("NewBatch") | {"filter": {"subscription_ids": DEMO_SUBSCRIPTIONS}},
        "place_order": {"actions": [{"type": "change", "quantity": 100 + next(serial)}]},
        "add_add_on": example("AddAddOnRequest") | {"plan_id": "pro"},
        "remove_add_on": example("RemoveAddOnRequest"),
        "import_subscriptions": f"id,plan_id,currency,billing_period\n{new_id()},starter,USD,MONTHLY\n",
        "import_plans": f"plan_id,currency,billing_period,amount\n{new_id()},USD,MONTHLY,5\n",
        "set_test_clock": {"now": "2100-04-16T09:30:00Z"},
    }.get(name, {})


def name_of(case):
    return case.operation.definition.raw["operationId"]


def is_documented_method(case):
    return case.method.upper() == case.operation.method.upper()


def repair(case, fields_kept):
    case.headers = {name: value for name, value in case.headers.items() if name.lower() not in ("if-match", "idempotency-key")}
    if not fields_kept:
        case.query = {}
    if "requestBody" in case.operation.definition.raw:
        body, generated = valid_body(name_of(case)), case.body
        if isinstance(body, dict) and isinstance(generated, dict):
            body = body | dict(chance.sample(list(generated.items()), min(fields_kept, len(generated))))
        case.body = body
        case.media_type = "application/json" if isinstance(body, dict) else "text/csv"


@schemathesis.hook
def before_call(context, case, kwargs):
    # Otherwise the answer to `GET /` would be the console's.
    kwargs["allow_redirects"] = False
    if not is_documented_method(case):
        return
    # An operation's first requests are wholly valid, so that reaching it does not depend on the seed.
    is_new = successes[name_of(case)] < 2
    way = "repaired" if is_new else chance.choice(["as generated", "aimed", "repaired"])
    if way != "as generated":
        case.path_parameters = real_path(case)
    if way == "repaired":
        repair(case, 0 if is_new else chance.randint(1, 3))
    # The other operations rely on the demo's plans as they are.
    if case.method.upper() == "PATCH" and case.path_parameters.get("id") in DEMO_PLANS:
        case.path_parameters = {"id": call("POST", "/plans", new_plan())["id"]}


@schemathesis.hook
def after_call(context, case, response):
    if is_documented_method(case):
        successes[name_of(case)] += response.status_code < 400
        print(name_of(case), response.status_code, file=log)


@schemathesis.check
def promised_headers_are_sent(context, response, case):
    """The built-in check judges only the headers that are present."""
    documented = case.operation.definition.raw["responses"].get(str(response.status_code), {}).get("headers", {})
    promised = {name.lower() for name in documented} - {"idempotent-replayed"} | {"x-request-id"}
    assert promised <= response.headers.keys(), f"missing headers: {promised - response.headers.keys()}"
