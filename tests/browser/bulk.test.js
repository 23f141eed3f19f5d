// Importing a book of subscriptions, and moving it with a batch.

import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { audit } from './audit.js';
import {
  PRO,
  addPlan,
  api,
  button,
  chooseFile,
  confirmed,
  control,
  csv,
  figure,
  link,
  moveTo,
  order,
  pageTest,
  planOf,
  restOf,
  rows,
  setClock,
  shows,
  signIn,
  statusOf,
  subscribe,
  table,
} from './support.js';

const LEGACY = 1200;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const imported = async () => (await api('GET', '/subscriptions?search=book-')).data;

const choose = (page, lines) =>
  chooseFile(page, csv('id,plan_id,currency,billing_period,start_date,quantity', ...lines));

/** The totals' row for moving these seat counts from the legacy plan to Pro. */
function totals(seats) {
  const credit = sum(seats.map((count) => restOf(count * LEGACY)));
  const charge = sum(seats) * PRO;
  const revenue = `+${figure(sum(seats) * (PRO - LEGACY))}`;
  return ['USD', String(seats.length), figure(credit), figure(charge), '0.00', figure(charge - credit), revenue];
}

pageTest('a bad file is explained, a good one imported, and its batch reviewed, committed and undone', async (page) => {
  await addPlan('legacy', 'Legacy', '12.00');
  await signIn(page, '/import');
  await choose(page, [
    'book-0,legacy,USD,MONTHLY,2025-04-01,1',
    'book-1,lost,USD,MONTHLY,2025-04-01,1',
    'book-2,legacy,USD,MONTHLY,2025-04-01,0',
  ]);
  const faults = await rows(table(page, 'Faults'));
  assert.deepEqual(
    faults.map(([line, column]) => [line, column]),
    [
      ['3', 'plan_id'],
      ['4', 'quantity'],
    ],
  );
  assert.match(faults[0][2], /lost/);
  assert.ok(await button(page, 'Import').isDisabled());
  await audit(page);

  const seats = [1, 1, 1, 2, 5, 40];
  await choose(
    page,
    [...seats, 1].map((count, index) => `book-${index},legacy,USD,MONTHLY,01/04/2025,${count}`),
  );
  await shows(table(page, 'Faults'), 'ambiguous');
  await control(page, 'Date order').selectOption('dmy');
  await shows(statusOf(page), 'would create 7 subscriptions');
  assert.deepEqual(await imported(), []);
  await button(page, 'Import').click();
  await shows(statusOf(page), 'Imported 7 subscriptions');

  await order('book-6', [{ type: 'change', plan_id: 'business' }], { hold: true });
  await link(page, 'start a batch').click();
  await control(page, 'Current plan').selectOption('legacy');
  await control(page, 'New plan').selectOption('pro');
  await control(page, 'Billing day').selectOption('reset');
  await audit(page);
  await button(page, 'Price the batch').click();
  await shows(statusOf(page), 'Commit before 12 Apr 2025, 10:00 UTC');
  await shows(page.getByRole('region', { name: 'Progress' }), 'a new period starts');
  await shows(page.getByRole('region', { name: 'Progress' }).locator('.notice'), 'billing day');
  await shows(table(page, 'Rows').getByRole('row').filter({ hasText: 'book-5' }), 'New billing day');
  assert.deepEqual(await rows(table(page, 'Totals as priced')), [totals(seats)]);
  const [refusal] = await rows(table(page, 'Refused when priced'));
  assert.deepEqual([refusal[0], refusal[2]], ['A change is on hold change_held', '1']);

  // A seat owes 22.00 and the largest row 880.00, so the 20 ranges are just over two seats wide.
  await page.getByText('USD as a table').click();
  assert.deepEqual(
    (await rows(table(page, 'Amounts due in USD'))).map(([, count]) => count),
    ['4', '1', '1'],
  );
  assert.deepEqual(await page.locator('.bar').allInnerTexts(), ['4', '1', '1']);
  await audit(page);

  await confirmed(page, button(page, 'Commit…'), 'Go back');
  await page.reload();
  await shows(statusOf(page), 'Ready for review');
  assert.ok((await imported()).every((subscription) => subscription.plan_id === 'legacy'));

  // Changed after the review, so the commit must pass it over.
  await api('POST', '/subscriptions/book-0/change', moveTo('business'));
  await button(page, 'Commit…').click();
  assert.deepEqual(await rows(table(page, 'Totals to commit')), [totals(seats)]);
  await button(page, 'Commit batch').click();
  await shows(statusOf(page), 'Done: 5 committed by ops, 1 skipped');
  assert.deepEqual(await rows(table(page, 'Totals as committed')), [totals(seats.slice(1))]);
  await shows(table(page, 'Skipped at commit'), 'quote_stale');
  assert.deepEqual(
    (await imported()).map((it) => it.plan_id),
    ['business', ...Array(5).fill('pro'), 'legacy'],
  );

  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download report').click()]);
  const report = (await readFile(await download.path(), 'utf8')).trimEnd().split('\r\n');
  assert.ok(report[0].startsWith('\ufeff'), 'a spreadsheet needs the byte-order mark');
  assert.deepEqual(
    report.map((line) => line.split(',')[2]),
    ['outcome', 'skipped', ...Array(5).fill('committed'), 'refused'],
  );

  // The rows that were skipped and refused are priced again. One has left the cohort's plan since.
  const first = page.url();
  await api('POST', `/changes/${(await api('GET', '/subscriptions/book-6')).held_change_id}/cancel`, {});
  await button(page, 'Retry the rest').click();
  await shows(statusOf(page), 'Ready for review');
  await shows(table(page, 'Rows').getByRole('row').filter({ hasText: 'book-6' }), 'To collect at once');
  assert.equal(await table(page, 'Rows').getByRole('row').filter({ hasText: 'Priced' }).count(), 1);
  await audit(page);
  await link(page, 'an earlier batch').click();
  await shows(statusOf(page), 'Done: 5 committed');
  assert.equal(page.url(), first);

  // Changed again since, so the undo must leave it.
  await order('book-1', [{ type: 'change', quantity: 2 }]);
  await confirmed(page, button(page, 'Undo…'), 'Undo batch');
  await shows(statusOf(page), 'Undone: 4 of 5 changes');
  await shows(table(page, 'Not undone'), 'not_revertible');
  assert.deepEqual(
    (await imported()).map((it) => it.plan_id),
    ['business', 'pro', ...Array(5).fill('legacy')],
  );

  await link(page, 'Batches').click();
  await shows(page.getByRole('row').filter({ hasText: 'Legacy → Pro' }), 'Undone');
});

pageTest('a file in an unknown layout goes in by mapping its columns', async (page) => {
  await signIn(page, '/import');
  await chooseFile(page, csv('contract,tariff,paid_in,rhythm,cents,owner', 'mapped,pro,USD,month,2550,sales'));
  await shows(statusOf(page), 'Still needed: plan_id, currency, billing_period');
  await audit(page);
  const fields = {
    contract: 'id',
    tariff: 'plan_id',
    paid_in: 'currency',
    rhythm: 'billing_period',
    cents: 'unit_amount',
    owner: 'metadata.owner',
  };
  for (const [header, field] of Object.entries(fields)) await control(page, header).selectOption(field);
  await shows(table(page, 'Warnings'), 'minor');
  await control(page, 'Amounts').selectOption('minor');
  await shows(table(page, 'First rows'), '25.50 USD / month');
  await button(page, 'Import').click();
  await shows(statusOf(page), 'Imported 1 subscription');
  const { unit_amount: price, metadata } = await api('GET', '/subscriptions/mapped');
  assert.deepEqual([price, metadata], ['25.50', { owner: 'sales' }]);
});

pageTest('an expired batch cannot be committed, and can be cancelled', async (page) => {
  await subscribe('expiring');
  const { id } = await api('POST', '/batches', { filter: { subscription_ids: ['expiring'] }, change: moveTo('pro') });
  await signIn(page, `/batches/${id}`);
  await shows(statusOf(page), 'Ready for review');
  await setClock('2025-04-12T10:00:00Z');
  await page.reload();
  await shows(statusOf(page), 'Its prices expired');
  assert.equal(await button(page, 'Commit…').count(), 0);

  await confirmed(page, button(page, 'Cancel batch'), 'Cancel batch');
  await shows(statusOf(page), 'Cancelled, with 0 subscriptions changed');
  assert.equal(await planOf('expiring'), 'starter');
});
