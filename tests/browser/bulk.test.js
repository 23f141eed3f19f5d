// Importing a book of subscriptions, and moving it with a batch.

import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import {
  PRO, addPlan, api, button, confirmed, control, creditFor, figure, link, moveTo, pageTest, planOf, rows, setClock,
  shows, signIn, subscribe, table,
} from './support.js';

const LEGACY = 1200;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const status = (page) => page.getByRole('main').getByRole('status');
const imported = async () => (await api('GET', '/subscriptions?search=book-')).data;

function choose(page, lines) {
  const buffer = Buffer.from(['id,plan_id,currency,billing_period,start_date,quantity', ...lines].join('\n'));
  return control(page, 'CSV file').setInputFiles({ name: 'book.csv', mimeType: 'text/csv', buffer });
}

/** The totals' row for moving these seat counts from the legacy plan to Pro. */
function totals(seats) {
  const credit = sum(seats.map((count) => creditFor(count * LEGACY)));
  const charge = sum(seats) * PRO;
  const revenue = `+${figure(sum(seats) * (PRO - LEGACY))}`;
  return ['USD', String(seats.length), figure(credit), figure(charge), figure(charge - credit), revenue];
}

pageTest('a bad file is explained, a good one imported, and its batch reviewed and committed', async (page) => {
  await addPlan('legacy', 'Legacy', '12.00');
  await signIn(page, '/import');
  await choose(page, [
    'book-0,legacy,USD,MONTHLY,2025-04-01,1',
    'book-1,lost,USD,MONTHLY,2025-04-01,1',
    'book-2,legacy,USD,MONTHLY,2025-04-01,0',
  ]);
  await button(page, 'Import').click();
  const faults = await rows(table(page, 'Faults'));
  assert.deepEqual(faults.map(([line, column]) => [line, column]), [['3', 'plan_id'], ['4', 'quantity']]);
  assert.match(faults[0][2], /lost/);
  assert.deepEqual(await imported(), []);

  const seats = [1, 1, 1, 2, 5, 40];
  await choose(page, [...seats, 1].map((count, index) => `book-${index},legacy,USD,MONTHLY,01/04/2025,${count}`));
  await button(page, 'Check file').click();
  await shows(table(page, 'Faults'), 'ambiguous');
  await control(page, 'Date order').selectOption('dmy');
  await button(page, 'Import').click();
  await shows(status(page), 'Imported 7 subscriptions');

  await api('POST', '/subscriptions/book-6/change', moveTo('business', { change_at: 'end_of_period' }));
  await link(page, 'start a batch').click();
  await control(page, 'Current plan').selectOption('legacy');
  await control(page, 'New plan').selectOption('pro');
  await button(page, 'Price the batch').click();
  await shows(status(page), 'Commit before 12 Apr 2025, 10:00 UTC');
  await shows(page.getByRole('region', { name: 'Progress' }), 'Billed every month · takes effect by grade');
  assert.deepEqual(await rows(table(page, 'Totals as priced')), [totals(seats)]);
  const [refusal] = await rows(table(page, 'Refused when priced'));
  assert.deepEqual([refusal[0], refusal[2]], ['Another change is scheduled change_pending', '1']);

  // A seat owes 22.00 and the largest row 880.00, so the 20 ranges are just over two seats wide.
  await page.getByText('USD as a table').click();
  assert.deepEqual((await rows(table(page, 'Amounts due in USD'))).map(([, count]) => count), ['4', '1', '1']);
  assert.deepEqual(await page.locator('.bar').allInnerTexts(), ['4', '1', '1']);

  await confirmed(page, button(page, 'Commit…'), 'Go back');
  await page.reload();
  await shows(status(page), 'Ready for review');
  assert.ok((await imported()).every((subscription) => subscription.plan_id === 'legacy'));

  // Changed after the review, so the commit must pass it over.
  await api('POST', '/subscriptions/book-0/change', moveTo('business'));
  await button(page, 'Commit…').click();
  assert.deepEqual(await rows(table(page, 'Totals to commit')), [totals(seats)]);
  await button(page, 'Commit batch').click();
  await shows(status(page), 'Done: 5 committed by ops, 1 skipped');
  assert.deepEqual(await rows(table(page, 'Totals as committed')), [totals(seats.slice(1))]);
  await shows(table(page, 'Skipped at commit'), 'quote_stale');
  assert.deepEqual((await imported()).map((it) => it.plan_id), ['business', ...Array(5).fill('pro'), 'legacy']);

  const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download report').click()]);
  const report = (await readFile(await download.path(), 'utf8')).trim().split('\r\n');
  assert.deepEqual(report.map((line) => line.split(',')[2]), ['outcome', 'skipped', ...Array(5).fill('committed'), 'refused']);

  await link(page, 'Batches').click();
  await shows(page.getByRole('row').filter({ hasText: 'Legacy → Pro' }), 'Done');
});

pageTest('an expired batch cannot be committed, and can be cancelled', async (page) => {
  await subscribe('expiring');
  const { id } = await api('POST', '/batches', { filter: { subscription_ids: ['expiring'] }, change: moveTo('pro') });
  await signIn(page, `/batches/${id}`);
  await shows(status(page), 'Ready for review');
  await setClock('2025-04-12T10:00:00Z');
  await page.reload();
  await shows(status(page), 'Its prices expired');
  assert.equal(await button(page, 'Commit…').count(), 0);

  await confirmed(page, button(page, 'Cancel batch'), 'Cancel batch');
  await shows(status(page), 'Cancelled, with 0 subscriptions changed');
  assert.equal(await planOf('expiring'), 'starter');
});
