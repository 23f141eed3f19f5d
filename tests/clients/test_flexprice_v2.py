"""Version 2 of the change routes, through Flexprice's Python client. The TypeScript client has no such calls."""

import pytest
from support import NOW, RENEWAL, START, assert_has, day, ids, native, read, set_clock, subscribe, typed_error

SUPERSEDE = {"on_pending_schedule": "supersede"}


def to(plan, **more):
    return {"target_plan_id": plan, "proration_behavior": "create_prorations"} | more


def later(plan, **more):
    return to(plan, proration_behavior="none", change_at="end_of_period", **more)


@pytest.fixture
def preview(client):
    return client.preview_subscription_plan_change_v2


@pytest.fixture
def execute(client):
    return client.execute_subscription_plan_change_v2


def money(answer):
    return [
        (entry.action, entry.invoice.total if entry.invoice else entry.wallet_transaction.amount)
        for entry in answer.changed_resources.invoices
    ]


def bills(id):
    return native("GET", f"/subscriptions/{id}/bills")["data"]


def test_an_upgrade_keeps_the_period_and_its_preview_is_its_invoice(preview, execute):
    id = subscribe("starter", tax_percent="20", customer_id="cus_1")
    before = read(id)
    previewed = preview(id=id, **to("pro", metadata={"ticket": "T-1"}))
    assert read(id) == before
    done = execute(id=id, **to("pro", metadata={"ticket": "T-1"}))

    for answer in previewed, done:
        assert_has(answer, change_type="upgrade", effective_at=NOW, is_scheduled=False, metadata={"ticket": "T-1"})
        assert (answer.from_plan.name, answer.to_plan.name) == ("Starter", "Pro")
        assert_has(answer.subscription, id=id, plan_id="pro", subscription_status="active", customer_id="cus_1")
        assert_has(answer.billing_period, behaviour="unchanged", billing_anchor=START)
        assert_has(answer.billing_period, current_period_start=START, current_period_end=RENEWAL)
        [entry] = answer.changed_resources.invoices
        # Two thirds of 30.00, less two thirds of 10.00; the taxes are 4.00 and 1.33.
        assert [line.amount for line in entry.invoice.line_items] == ["-6.67", "20.00"]
        assert_has(entry.invoice, subtotal="13.33", total_tax="2.67", total="16.00", amount_due="16.00", currency="USD")
        items = [(item.change_action, item.id) for item in answer.changed_resources.line_items]
        assert items[0] == ("ended", before["rate_plan_id"])
    assert items[1] == ("created", read(id)["rate_plan_id"])
    [bill] = bills(id)
    assert_has(previewed.changed_resources.invoices[0], action="created", status="preview", id=None)
    assert_has(done.changed_resources.invoices[0], action="created", status="issued", id=bill["id"])
    assert (bill["total"], read(id)["plan_id"]) == ("16.00", "pro")


def test_a_downgrade_is_immediate_and_its_surplus_is_a_wallet_credit(execute):
    id = subscribe("business")
    done = execute(id=id, **to("starter"))

    # 60.00 less 6.67.
    assert (done.change_type, money(done), read(id)["balance"]) == ("downgrade", [("wallet_credit", "53.33")], "-53.33")


def test_carried_credit_lowers_what_an_invoice_asks_for(execute):
    id = subscribe("pro")
    assert money(execute(id=id, **to("starter"))) == [("wallet_credit", "13.33")]
    done = execute(id=id, **to("business"))
    [entry] = done.changed_resources.invoices

    assert done.billing_period.current_period_start == START
    assert_has(entry.invoice, subtotal="53.33", total_prepaid_credits_applied="13.33", total="40.00", amount_due="40.00")


def test_without_proration_no_money_moves(execute):
    id = subscribe("starter")
    assert money(execute(id=id, **to("pro", proration_behavior="none"))) == []
    assert (read(id)["plan_id"], read(id)["next_billing_amount"], bills(id)) == ("pro", "30.00", [])


def test_the_seats_and_the_interval_stay(execute):
    id = subscribe("starter", billing_period="ANNUAL", quantity=2, start_date="2025-04-11")
    done = execute(id=id, **to("pro"))

    assert (done.subscription.billing_period, money(done)) == ("ANNUAL", [("created", "400.00")])


def test_a_trial_goes_on(execute):
    done = execute(id=subscribe("starter", trial_end="2025-04-20"), **to("pro"))

    assert_has(done.subscription, plan_id="pro", subscription_status="trialing", trial_end=day(4, 20))
    assert money(done) == []


@pytest.mark.parametrize("proration, total", [("create_prorations", "23.33"), ("none", "30.00")])
def test_anchor_at_effect_starts_a_whole_period(execute, proration, total):
    request = to("pro", billing_period_behaviour="anchor_at_effect", proration_behavior=proration)
    done = execute(id=subscribe("starter"), **request)

    assert_has(done.billing_period, behaviour="anchor_at_effect", billing_anchor=NOW, current_period_end=day(5, 11))
    assert money(done) == [("created", total)]


def test_anchor_at_config_moves_the_billing_day_or_the_interval(preview):
    def configured(**config):
        request = to("pro", billing_period_behaviour="anchor_at_config", billing_period_config=config)
        return preview(id=subscribe("starter"), **request)

    # The stub is 15 of the 31 days from March 26: 14.52, less 6.67.
    moved = configured(billing_anchor=day(4, 26))
    assert (moved.billing_period.current_period_end, money(moved)) == (day(4, 26), [("created", "7.85")])
    annual = configured(billing_period_unit="ANNUAL")
    assert (annual.subscription.billing_period, money(annual)) == ("ANNUAL", [("created", "293.33")])


def test_a_change_at_the_end_of_the_period_is_a_schedule(client, execute):
    id = subscribe("pro")
    done = execute(id=id, **later("starter"))

    assert_has(done, is_scheduled=True, scheduled_at=RENEWAL, effective_at=RENEWAL)
    assert (done.subscription.plan_id, done.to_plan.id, money(done)) == ("pro", "starter", [])
    assert ids(client.list_subscription_schedules(id=id)) == [done.schedule_id]
    pending = client.get_subscription_schedule(schedule_id=done.schedule_id)
    assert_has(pending, schedule_type="plan_change", status="pending")
    assert pending.configuration_details.plan_change.target_plan_id == "starter"

    set_clock(RENEWAL)
    assert client.get_subscription_schedule(schedule_id=done.schedule_id).status == "executed"
    assert (read(id)["plan_id"], [bill["total"] for bill in bills(id)]) == ("starter", ["10.00"])


def test_a_pending_schedule_blocks_a_change_unless_it_is_superseded(client, preview, execute):
    id = subscribe("pro")
    first = execute(id=id, **later("starter")).schedule_id
    for call in preview, execute:
        with typed_error(400, "invalid_operation", "pending"):
            call(id=id, **to("business"))

    assert preview(id=id, **to("business", on_conflict_policies=SUPERSEDE)).superseded_schedules == [first]
    assert client.get_subscription_schedule(schedule_id=first).status == "pending"
    second = execute(id=id, **later("business", on_conflict_policies=SUPERSEDE))
    assert second.superseded_schedules == [first]
    assert client.get_subscription_schedule(schedule_id=first).status == "cancelled"

    client.cancel_subscription_schedule(schedule_id_param=second.schedule_id)
    set_clock(RENEWAL)
    assert read(id)["plan_id"] == "pro"


def test_a_pending_ending_is_never_superseded(execute):
    id = subscribe("starter")
    ending = native("POST", f"/subscriptions/{id}/end", {"change_at": "end_of_period"})

    with typed_error(400, "invalid_operation", "pending"):
        execute(id=id, **to("pro", on_conflict_policies=SUPERSEDE))
    assert read(id)["pending_change_id"] == ending["id"]


def test_add_ons_are_carried_unless_a_policy_drops_them(preview, execute):
    id = subscribe("starter", add_ons=[{"plan_id": "storage", "quantity": 3}, {"plan_id": "business"}])
    storage, other = (add_on["rate_plan_id"] for add_on in read(id)["add_ons"])

    def outcomes(answer):
        return [(entity.entity_id, entity.reference_id, entity.behaviour) for entity in answer.entity_changes]

    carried = preview(id=id, **to("pro"))
    assert outcomes(carried) == [(storage, "storage", "carry"), (other, "business", "carry")]
    assert money(carried) == [("created", "13.33")]

    policy = {"default_behaviour": "drop", "overrides": {other: "carry", "long-gone": "drop"}}
    done = execute(id=id, **to("pro", entity_policies={"addons": policy}))
    assert outcomes(done) == [(storage, "storage", "drop"), (other, "business", "carry")]
    # Two thirds of the storage's 15.00 come back as well.
    assert money(done) == [("created", "3.33")]
    assert [warning for warning in done.warnings if "long-gone" in warning]
    assert [add_on["plan_id"] for add_on in read(id)["add_ons"]] == ["business"]

    [record] = native("GET", f"/subscriptions/{id}/changes")["data"]
    assert [action["type"] for action in record["actions"]] == ["change", "remove"]
    native("POST", f"/changes/{record['id']}/revert")
    assert [add_on["plan_id"] for add_on in read(id)["add_ons"]] == ["storage", "business"]
    assert [bill["total"] for bill in bills(id)] == ["-3.33", "3.33"]


def test_a_scheduled_change_drops_its_add_ons_on_its_day(client, execute):
    id = subscribe("pro", add_ons=[{"plan_id": "storage"}])
    done = execute(id=id, **later("starter", entity_policies={"addons": {"default_behaviour": "drop"}}))

    assert (len(read(id)["add_ons"]), ids(client.list_subscription_schedules(id=id))) == (1, [done.schedule_id])
    set_clock(RENEWAL)
    assert (read(id)["add_ons"], [bill["total"] for bill in bills(id)]) == ([], ["10.00"])


def test_the_key_in_the_body_makes_a_retry_harmless(execute):
    id = subscribe("starter", add_ons=[{"plan_id": "storage"}])
    request = to("pro", idempotency_key=f"key-{id}", entity_policies={"addons": {"default_behaviour": "drop"}})

    assert execute(id=id, **request) == execute(id=id, **request)
    assert [bill["total"] for bill in bills(id)] == ["9.99"]
    with typed_error(400, "validation_error", "(?i)key"):
        execute(id=id, **to("business", idempotency_key=f"key-{id}"))
    with typed_error(400, "validation_error", "differs"):
        execute(id=id, **to("business", idempotency_key="one"), http_headers={"Idempotency-Key": "another"})


@pytest.mark.parametrize(
    "request_, named",
    [
        (to("starter"), "already"),
        (to("starter", billing_period_behaviour="anchor_at_effect"), "already"),
        (to("platinum"), "platinum"),
        (to("pro", change_at="end_of_period"), "proration_behavior"),
        (to("pro", billing_period_behaviour="anchor_at_config"), "billing_period_config"),
        (to("pro", billing_period_config={"billing_period_unit": "ANNUAL"}), "billing_period_config"),
        (to("pro", entity_policies={"addons": {"default_behaviour": "add"}}), "add"),
        (to("pro", idempotency_key="k" * 256), "idempotency_key"),
    ],
)
def test_a_bad_request_is_refused_by_name(preview, execute, request_, named):
    id = subscribe("starter")
    for call in preview, execute:
        with typed_error(400, "validation_error", named):
            call(id=id, **request_)
    assert native("GET", f"/subscriptions/{id}/changes")["data"] == []


def test_an_unknown_subscription_is_not_found(execute):
    with typed_error(404, "not_found", "nobody"):
        execute(id="nobody", **to("pro"))
