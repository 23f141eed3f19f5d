"""Flexprice's Python client against a running service. The tests share its clock, so they run one at a time."""

import uuid

import httpx
import pytest
from support import ADMIN_KEY, CENTS, NOW, RENEWAL, START, URL, assert_has, day, dollars, general_error, ids
from support import native, read, set_clock, subscribe, typed_error, unused


def to(plan, **more):
    terms = {"billing_cadence": "RECURRING", "billing_cycle": "anniversary", "billing_period": "MONTHLY"}
    return terms | {"target_plan_id": plan, "proration_behavior": "create_prorations"} | more


def schedule(client, id):
    return client.execute_subscription_change(id=id, **to("starter", change_at="end_of_period")).schedule_id


def test_a_preview_prices_an_upgrade_and_changes_nothing(client):
    id = subscribe("starter")
    before = read(id)
    preview = client.preview_subscription_change(id=id, **to("pro", metadata={"ticket": "T-1"}))

    due = dollars(CENTS["pro"] - unused("starter"))
    assert_has(preview, subscription_id=id, change_type="upgrade", effective_date=NOW, metadata={"ticket": "T-1"})
    assert (preview.current_plan.id, preview.target_plan.id) == ("starter", "pro")
    assert_has(
        preview.proration_details,
        credit_amount=dollars(unused("starter")),
        charge_amount=dollars(CENTS["pro"]),
        net_amount=due,
        currency="USD",
        current_period_start=START,
        current_period_end=RENEWAL,
        days_used=10,
        days_remaining=20,
    )
    assert_has(preview.next_invoice_preview, subtotal=due, tax_amount="0.00", total=due, due_date=NOW)
    assert_has(preview.new_billing_cycle, period_start=NOW, period_end=day(5, 11), billing_cadence="RECURRING")
    assert read(id) == before


def test_the_lines_of_a_preview_add_up_when_credit_is_left_over(client):
    preview = client.preview_subscription_change(id=subscribe("business"), **to("starter"))

    credit, charge = unused("business"), CENTS["starter"]
    amounts = [line.amount for line in preview.next_invoice_preview.line_items]
    assert amounts == [dollars(-credit), dollars(charge), dollars(credit - charge)]
    assert preview.next_invoice_preview.total == "0.00"


def test_a_calendar_cycle_charges_the_rest_of_the_month(client):
    preview = client.preview_subscription_change(id=subscribe("starter"), **to("pro", billing_cycle="calendar"))

    assert preview.proration_details.charge_amount == dollars(CENTS["pro"] * 20 // 30)
    assert preview.new_billing_cycle.period_end == RENEWAL


def test_without_proration_the_value_given_up_is_a_warning(client):
    preview = client.preview_subscription_change(id=subscribe("starter"), **to("pro", proration_behavior="none"))

    assert_has(preview.proration_details, credit_amount="0.00", net_amount=dollars(CENTS["pro"]))
    assert dollars(unused("starter")) in preview.warnings[0]


def test_an_immediate_change_keeps_the_id_and_reports_the_charge(client):
    id = subscribe("starter")
    done = client.execute_subscription_change(id=id, **to("pro", change_at="immediate"))

    assert_has(done, is_scheduled=False, schedule_id=None, change_type="upgrade", effective_date=NOW)
    assert_has(done.old_subscription, id=id, plan_id="starter", current_period_end=RENEWAL)
    assert_has(done.new_subscription, id=id, plan_id="pro", status="active", current_period_start=NOW)
    assert_has(done.proration_applied, credit_amount=dollars(unused("starter")), charge_amount=dollars(CENTS["pro"]))
    assert read(id)["plan_id"] == "pro"
    assert ids(client.list_subscription_schedules(id=id)) == []


def test_a_downgrade_with_no_timing_is_immediate_and_its_surplus_is_carried(client):
    id = subscribe("business")
    done = client.execute_subscription_change(id=id, **to("starter"))

    assert_has(done, is_scheduled=False, change_type="downgrade")
    assert done.proration_applied.net_amount == read(id)["balance"] == dollars(CENTS["starter"] - unused("business"))


def test_a_change_in_a_trial_has_no_credit(client):
    done = client.execute_subscription_change(id=subscribe("starter", trial_end="2025-04-20"), **to("pro"))

    assert_has(done.new_subscription, plan_id="pro", status="trialing")
    assert_has(done.proration_applied, credit_amount="0.00", charge_amount=dollars(CENTS["pro"]))


def test_a_scheduled_change_is_pending_until_the_period_ends(client):
    id = subscribe("pro")
    done = client.execute_subscription_change(id=id, **to("starter", change_at="end_of_period"))

    assert_has(done, is_scheduled=True, scheduled_at=RENEWAL, effective_date=RENEWAL)
    assert_has(done.proration_applied, credit_amount="0.00", charge_amount=dollars(CENTS["starter"]), days_remaining=0)
    assert read(id)["plan_id"] == "pro"
    pending = client.get_subscription_schedule(schedule_id=done.schedule_id)
    assert_has(pending, id=done.schedule_id, subscription_id=id, schedule_type="plan_change", status="pending")
    assert_has(pending, scheduled_at=RENEWAL, days_until_execution=20, can_be_cancelled=True, execution_details=None)
    assert pending.configuration["target_plan_id"] == "starter"
    assert pending.configuration_details.plan_change.target_plan_id == "starter"

    set_clock(RENEWAL)
    executed = client.get_subscription_schedule(schedule_id=done.schedule_id)
    assert_has(executed, status="executed", executed_at=RENEWAL, can_be_cancelled=False)
    assert_has(executed.execution_details.plan_change, from_plan_id="pro", to_plan_id="starter", effective_date=RENEWAL)
    assert ids(client.list_all_subscription_schedules(subscription_id=id, schedule_status=["executed"])) == [executed.id]
    assert read(id)["plan_id"] == "starter"
    with general_error(400, "invalid_operation"):
        client.cancel_subscription_schedule(schedule_id_param=done.schedule_id)


def test_a_schedule_is_cancelled_unless_the_body_names_another(client):
    id = subscribe("pro")
    schedule_id = schedule(client, id)
    with general_error(400, "validation_error"):
        client.cancel_subscription_schedule(schedule_id_param=schedule_id, subscription_id="acme")
    assert read(id)["pending_change_id"] == schedule_id

    assert client.cancel_subscription_schedule(schedule_id_param=schedule_id).status == "cancelled"
    assert_has(client.get_subscription_schedule(schedule_id=schedule_id), status="cancelled", cancelled_at=NOW)
    set_clock(RENEWAL)
    assert read(id)["plan_id"] == "pro"


def test_a_schedule_is_cancelled_by_its_subscription_and_type(client):
    # Flexprice serves this route, but its clients have no call for it.
    def cancel(**body):
        url = f"{URL}/flexprice/v1/subscriptions/schedules/cancel"
        return httpx.post(url, json=body, headers={"x-api-key": ADMIN_KEY}, timeout=60).status_code

    id, other = subscribe("pro"), subscribe("pro")
    assert cancel(subscription_id=id, schedule_type="plan_change") == 404
    schedule_id, kept = schedule(client, id), schedule(client, other)
    assert cancel(subscription_id=id) == cancel(subscription_id=id, schedule_type="cancellation") == 400
    assert cancel(subscription_id=id, schedule_id=kept) == 400
    assert read(id)["pending_change_id"] == schedule_id

    assert [cancel(subscription_id=id, schedule_type="plan_change") for _ in range(2)] == [200, 200]
    assert client.get_subscription_schedule(schedule_id=schedule_id).status == "cancelled"
    assert read(other)["pending_change_id"] == kept
    assert (cancel(schedule_id=kept), read(other)["pending_change_id"]) == (200, None)


def test_a_requests_metadata_stays_on_the_change(client):
    id = subscribe("starter", metadata={"team": "blue"})
    client.execute_subscription_change(id=id, **to("pro", metadata={"ticket": "T-1"}))

    assert read(id)["metadata"] == {"team": "blue"}
    assert native("GET", f"/subscriptions/{id}/changes")["data"][0]["metadata"] == {"ticket": "T-1"}


def test_schedules_are_listed_newest_first_under_each_filter(client):
    one, other, third = (subscribe("pro") for _ in range(3))
    cancelled = schedule(client, one)
    client.cancel_subscription_schedule(schedule_id_param=cancelled)
    pending, elsewhere, newest = (schedule(client, id) for id in (one, other, third))

    def listed(**filters):
        return ids(client.list_all_subscription_schedules(**filters))

    assert ids(client.list_subscription_schedules(id=one)) == [pending, cancelled]
    assert listed()[:4] == [newest, elsewhere, pending, cancelled]
    assert listed(subscription_id=one) == [pending, cancelled]
    assert listed(subscription_id=one, pending_only=True) == [pending]
    assert listed(subscription_ids=[one, other]) == [elsewhere, pending, cancelled]
    assert listed(subscription_id=one, schedule_status=["cancelled"]) == [cancelled]
    assert listed(subscription_id=one, schedule_status=["pending", "failed"]) == [pending]
    assert listed(subscription_id=one, schedule_type=["plan_change"]) == [pending, cancelled]
    assert listed(subscription_id=one, schedule_type=["cancellation"]) == []
    assert listed(limit=1) == [newest]
    assert listed(limit=2, offset=1) == [elsewhere, pending]


@pytest.mark.parametrize("name", ["preview_subscription_change", "execute_subscription_change"])
def test_a_bad_change_raises_the_typed_error(client, name):
    call, id = getattr(client, name), subscribe("pro")
    with typed_error(400, "validation_error", "platinum"):
        call(id=id, **to("platinum"))
    with typed_error(404, "not_found", "nobody"):
        call(id="nobody", **to("pro"))
    schedule(client, id)
    with typed_error(400, "invalid_operation", "pending"):
        call(id=id, **to("business"))


def test_a_bad_schedule_call_raises_the_general_error(client):
    with general_error(400, "validation_error"):
        client.list_all_subscription_schedules(limit=1001)
    with general_error(404, "not_found"):
        client.list_subscription_schedules(id="nobody")
    with general_error(404, "not_found"):
        client.get_subscription_schedule(schedule_id=str(uuid.uuid4()))
    with general_error(404, "not_found"):
        client.cancel_subscription_schedule(schedule_id_param=str(uuid.uuid4()))


def test_a_route_that_is_not_served_is_not_found(client):
    with general_error(404, "not_found"):
        client.get_subscription(id="acme")
