// Flexprice's TypeScript client against a running service. The tests share its clock, so they run one at a time.
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { beforeEach, test } from "node:test";
import { ErrorsErrorsErrorResponse, Flexprice, SDKError } from "@flexprice/sdk";

const { PLANSHIFT_URL, PLANSHIFT_ADMIN_KEY, PLANSHIFT_VIEWER_KEY } = process.env;
assert.match(PLANSHIFT_URL ?? "", /^http:\/\/127\.0\.0\.1:\d+$/, "run this through tests/clients/run");

// The one place that makes a client, so that no call can go without the service's URL.
const connect = (apiKeyAuth) => new Flexprice({ serverURL: `${PLANSHIFT_URL}/flexprice/v1`, apiKeyAuth }).subscriptions;
const client = connect(PLANSHIFT_ADMIN_KEY);

// April has 30 days: on the 11th, 10 are used and 20 remain.
const [START, NOW, RENEWAL] = ["2025-04-01T00:00:00Z", "2025-04-11T00:00:00Z", "2025-05-01T00:00:00Z"];
const CENTS = { starter: 1000, pro: 3000, business: 9000 };
const unused = (plan) => Math.ceil((CENTS[plan] * 20) / 30);
const dollars = (cents) => (cents / 100).toFixed(2);

async function native(method, path, body) {
  const headers = { "x-api-key": PLANSHIFT_ADMIN_KEY, "content-type": "application/json" };
  const response = await fetch(PLANSHIFT_URL + path, { method, headers, body: JSON.stringify(body) });
  const text = await response.text();
  assert.ok(response.ok, text);
  return JSON.parse(text);
}

const setClock = (now) => native("PUT", "/test-clock", { now });
const read = (id) => native("GET", `/subscriptions/${id}`);

async function subscribe(plan_id, more = {}) {
  const terms = { plan_id, currency: "USD", billing_period: "MONTHLY", start_date: START, ...more };
  return (await native("POST", "/subscriptions", terms)).id;
}

const to = (targetPlanId, more = {}) => ({
  targetPlanId,
  billingCadence: "RECURRING",
  billingCycle: "anniversary",
  billingPeriod: "MONTHLY",
  prorationBehavior: "create_prorations",
  ...more,
});

async function schedule(id) {
  return (await client.executeSubscriptionChange(id, to("starter", { changeAt: "end_of_period" }))).scheduleId;
}

function ids({ schedules, count }) {
  assert.equal(count, schedules.length);
  return schedules.map(({ id }) => id);
}

function assertHas(actual, expected) {
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((key) => [key, actual[key]])), expected);
}

const typed = (status, message) => (error) => {
  assert.ok(error instanceof ErrorsErrorsErrorResponse, error);
  assertHas(error, { statusCode: status, success: false });
  assert.match(error.error.message, message);
  return true;
};

// The client has a typed error only for a 400 or 404 of preview and execute.
const general = (status, code) => (error) => {
  assert.ok(error instanceof SDKError, error);
  assert.deepEqual([error.statusCode, JSON.parse(error.body).code], [status, code]);
  return true;
};

beforeEach(() => setClock(NOW));

test("a preview prices an upgrade and changes nothing", async () => {
  const id = await subscribe("starter");
  const before = await read(id);
  const preview = await client.previewSubscriptionChange(id, to("pro", { metadata: { ticket: "T-1" } }));

  const due = dollars(CENTS.pro - unused("starter"));
  assertHas(preview, { subscriptionId: id, changeType: "upgrade", effectiveDate: NOW, metadata: { ticket: "T-1" } });
  assertHas(preview.currentPlan, { id: "starter", name: "Starter" });
  assertHas(preview.targetPlan, { id: "pro", name: "Pro" });
  assertHas(preview.prorationDetails, {
    creditAmount: dollars(unused("starter")),
    chargeAmount: dollars(CENTS.pro),
    netAmount: due,
    currency: "USD",
    currentPeriodStart: START,
    currentPeriodEnd: RENEWAL,
    daysUsed: 10,
    daysRemaining: 20,
  });
  assertHas(preview.nextInvoicePreview, { subtotal: due, taxAmount: "0.00", total: due, dueDate: NOW });
  assert.deepEqual(
    preview.nextInvoicePreview.lineItems.map((line) => [line.amount, line.quantity, line.isProration]),
    [
      [dollars(-unused("starter")), "1", true],
      [dollars(CENTS.pro), "1", false],
    ],
  );
  assertHas(preview.newBillingCycle, { periodStart: NOW, periodEnd: "2025-05-11T00:00:00Z", billingPeriod: "MONTHLY" });
  assert.deepEqual(await read(id), before);
});

test("a preview counts seats, periods and tax", async () => {
  const id = await subscribe("pro", { quantity: 3, tax_percent: "10" });
  const preview = await client.previewSubscriptionChange(id, to("business", { billingPeriodCount: 2 }));

  const due = 3 * 2 * CENTS.business - 3 * unused("pro");
  assertHas(preview.nextInvoicePreview, { subtotal: dollars(due), taxAmount: dollars(due / 10), total: dollars(due + due / 10) });
  assertHas(preview.nextInvoicePreview.lineItems[1], { quantity: "3", unitPrice: dollars(2 * CENTS.business) });
  assertHas(preview.newBillingCycle, { billingPeriodCount: 2, periodEnd: "2025-06-11T00:00:00Z" });
});

test("an immediate change keeps the subscription's id and reports the charge", async () => {
  const id = await subscribe("starter");
  const done = await client.executeSubscriptionChange(id, to("pro", { changeAt: "immediate" }));

  assertHas(done, { isScheduled: false, scheduleId: undefined, changeType: "upgrade", effectiveDate: NOW });
  assertHas(done.oldSubscription, { id, planId: "starter", currentPeriodEnd: RENEWAL });
  assertHas(done.newSubscription, { id, planId: "pro", status: "active", currentPeriodStart: NOW });
  assertHas(done.prorationApplied, { creditAmount: dollars(unused("starter")), chargeAmount: dollars(CENTS.pro) });
  assert.equal((await read(id)).plan_id, "pro");
  assert.deepEqual(ids(await client.listSubscriptionSchedules(id)), []);
});

test("a downgrade with no timing is immediate, and its surplus credit is carried", async () => {
  const id = await subscribe("business");
  const done = await client.executeSubscriptionChange(id, to("starter"));

  const surplus = dollars(CENTS.starter - unused("business"));
  assertHas(done, { isScheduled: false, changeType: "downgrade" });
  assert.equal(done.prorationApplied.netAmount, surplus);
  assertHas(await read(id), { plan_id: "starter", balance: surplus });
});

test("a scheduled change is pending until the period ends", async () => {
  const id = await subscribe("pro");
  const done = await client.executeSubscriptionChange(id, to("starter", { changeAt: "end_of_period" }));

  assertHas(done, { isScheduled: true, scheduledAt: RENEWAL, effectiveDate: RENEWAL });
  assertHas(done.prorationApplied, { creditAmount: "0.00", chargeAmount: dollars(CENTS.starter), daysRemaining: 0 });
  assertHas(await read(id), { plan_id: "pro", pending_change_id: done.scheduleId });
  assertHas(await client.getSubscriptionSchedule(done.scheduleId), {
    id: done.scheduleId,
    subscriptionId: id,
    scheduleType: "plan_change",
    status: "pending",
    scheduledAt: RENEWAL,
    daysUntilExecution: 20,
    canBeCancelled: true,
  });

  await setClock(RENEWAL);
  const executed = await client.getSubscriptionSchedule(done.scheduleId);
  assertHas(executed, { status: "executed", executedAt: RENEWAL, canBeCancelled: false });
  assert.equal((await read(id)).plan_id, "starter");
  await assert.rejects(client.cancelSubscriptionSchedule(done.scheduleId), general(400, "invalid_operation"));
});

test("a schedule is cancelled, with a body or without", async () => {
  const id = await subscribe("pro");
  for (const body of [undefined, { subscriptionId: id, scheduleType: "plan_change" }]) {
    const scheduleId = await schedule(id);
    assert.equal((await client.cancelSubscriptionSchedule(scheduleId, body)).status, "cancelled");
    assertHas(await client.getSubscriptionSchedule(scheduleId), { status: "cancelled", cancelledAt: NOW });
  }
  await setClock(RENEWAL);
  assert.equal((await read(id)).plan_id, "pro");
});

test("schedules are listed newest first, under each filter", async () => {
  const [one, other] = [await subscribe("pro"), await subscribe("pro")];
  const cancelled = await schedule(one);
  await client.cancelSubscriptionSchedule(cancelled);
  const [pending, elsewhere] = [await schedule(one), await schedule(other)];
  const all = async ({ pendingOnly, subscriptionId, limit, offset }) =>
    ids(await client.listAllSubscriptionSchedules(pendingOnly, subscriptionId, limit, offset));

  assert.deepEqual(ids(await client.listSubscriptionSchedules(one)), [pending, cancelled]);
  assert.deepEqual((await all({})).slice(0, 3), [elsewhere, pending, cancelled]);
  assert.deepEqual(await all({ subscriptionId: one }), [pending, cancelled]);
  assert.deepEqual(await all({ subscriptionId: one, pendingOnly: true }), [pending]);
  assert.deepEqual(await all({ subscriptionId: one, pendingOnly: false }), [pending, cancelled]);
  assert.deepEqual(await all({ limit: 1 }), [elsewhere]);
  assert.deepEqual(await all({ limit: 2, offset: 1 }), [pending, cancelled]);
});

for (const call of ["previewSubscriptionChange", "executeSubscriptionChange"]) {
  test(`${call} raises the typed error for 400 and 404`, async () => {
    const id = await subscribe("pro");
    await assert.rejects(client[call](id, to("platinum")), typed(400, /platinum/));
    await assert.rejects(client[call]("nobody", to("pro")), typed(404, /nobody/));
    await schedule(id);
    await assert.rejects(client[call](id, to("business")), typed(400, /pending/));
  });
}

test("the schedule calls raise the general error for 400 and 404", async () => {
  await assert.rejects(client.listAllSubscriptionSchedules(undefined, undefined, 1001), general(400, "validation_error"));
  await assert.rejects(client.listSubscriptionSchedules("nobody"), general(404, "not_found"));
  await assert.rejects(client.getSubscriptionSchedule(randomUUID()), general(404, "not_found"));
  await assert.rejects(client.cancelSubscriptionSchedule(randomUUID()), general(404, "not_found"));
});

test("a viewer previews but does not execute, and an unknown key does neither", async () => {
  const [id, viewer] = [await subscribe("starter"), connect(PLANSHIFT_VIEWER_KEY)];
  assert.equal((await viewer.previewSubscriptionChange(id, to("pro"))).changeType, "upgrade");
  await assert.rejects(viewer.executeSubscriptionChange(id, to("pro")), general(403, "permission_denied"));
  await assert.rejects(connect("unknown").previewSubscriptionChange(id, to("pro")), general(401, "permission_denied"));
});
