// A client generated from the specification, used as an application would: it must compile strictly, and then work.
import assert from "node:assert/strict";
import { test } from "node:test";
import createClient from "openapi-fetch";
import type { components, paths, webhooks } from "./generated/planshift.js";

type Schemas = components["schemas"];

const baseUrl = process.env.PLANSHIFT_URL;
assert.ok(baseUrl, "run this through tests/contract/run");
const api = createClient<paths>({ baseUrl, headers: { "x-api-key": process.env.PLANSHIFT_ADMIN_KEY } });

const upgrade = {
  target_plan_id: "pro",
  billing_cadence: "RECURRING",
  billing_cycle: "anniversary",
  billing_period: "MONTHLY",
  proration_behavior: "create_prorations",
} satisfies Schemas["DtoSubscriptionChangeRequest"];

test("a quote is previewed, committed and listed", async () => {
  await api.PUT("/test-clock", { body: { now: "2025-04-16T00:00:00Z" } });
  const created = await api.POST("/subscriptions", {
    body: { plan_id: "starter", currency: "USD", billing_period: "MONTHLY", start_date: "2025-04-01" },
  });
  assert.ok(created.data);
  const path = { id: created.data.id };

  const preview = await api.POST("/subscriptions/{id}/change/preview", { params: { path }, body: upgrade });
  assert.ok(preview.data);
  const due: string = preview.data.first_billing_amount;
  assert.equal(due, (30 - (10 * 15) / 30).toFixed(2));

  const committed = await api.POST("/subscriptions/{id}/change", {
    params: { path, header: { "Idempotency-Key": "upgrade-1" } },
    body: { ...upgrade, quote: preview.data.quote },
  });
  assert.equal(committed.data?.first_billing_amount, due);

  const history = await api.GET("/subscriptions/{id}/changes", { params: { path, query: { limit: 10 } } });
  const records: Schemas["ChangeRecord"][] | undefined = history.data?.data;
  assert.deepEqual(records, [committed.data]);
});

test("what the types forbid, the service refuses", async () => {
  const params = { path: { id: "acme" } };
  const answers = [
    // @ts-expect-error: there is no such period.
    await api.POST("/subscriptions/{id}/change", { params, body: { ...upgrade, billing_period: "FORTNIGHTLY" } }),
    // @ts-expect-error: the terms are required.
    await api.POST("/subscriptions/{id}/change", { params, body: { target_plan_id: "pro" } }),
  ];
  const codes: (Schemas["Code"] | undefined)[] = answers.map(({ error }) => error?.code);
  assert.deepEqual(codes, ["invalid_request", "invalid_request"]);
});

type Delivered = webhooks["event"]["post"]["requestBody"]["content"]["application/json"];

/** Compiles only if `type` narrows an event: a bill has no `due_now`, and a record has no `total`. */
function cashOf(event: Delivered): string {
  return event.type === "bill.issued" ? event.data.total : event.data.due_now;
}

test("an event is narrowed by its type, in the log as in a webhook", async () => {
  const log = await api.GET("/events", { params: { query: { types: "change.applied,bill.issued" } } });
  assert.ok(log.data);
  // The upgrade above: 30.00, less half a month of 10.00.
  const upgraded = log.data.data.slice(-2).map((event) => [event.type, cashOf(event)]);
  assert.deepEqual(upgraded, [["change.applied", "25.00"], ["bill.issued", "25.00"]]);
});
