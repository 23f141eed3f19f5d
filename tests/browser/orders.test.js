// The actions of an order, holds, and a subscription's timeline.

import assert from 'node:assert/strict';
import { audit } from './audit.js';
import {
  PRO,
  STARTER,
  STORAGE,
  api,
  button,
  changesOf,
  commit,
  confirmed,
  control,
  group,
  link,
  open,
  order,
  pageTest,
  planOf,
  previewed,
  region,
  restOf,
  rows,
  setClock,
  shows,
  signIn,
  spans,
  subscribe,
  table,
  usd,
} from './support.js';

const read = (id) => api('GET', `/subscriptions/${id}`);

pageTest('several actions are one order, and a fault is marked in its own action', async (page) => {
  await subscribe('bundle');
  await signIn(page, '/subscriptions/bundle');
  await control(page, 'New plan').selectOption('pro');
  await button(page, 'Add action').click();
  const second = group(page, 'Action 2');
  await control(second, 'Action').selectOption('add');
  await control(second, 'Add-on').selectOption('storage');
  await second.getByText('More options').click();
  await control(second, 'Price of a seat').fill('4.001');
  await page.getByRole('alert').waitFor();
  assert.equal(await control(second, 'Price of a seat').getAttribute('aria-invalid'), 'true');

  await control(second, 'Price of a seat').fill('');
  await previewed(page, restOf(PRO) - restOf(STARTER) + restOf(STORAGE));
  await audit(page);
  await commit(page);
  await shows(table(page, 'History'), 'Starter → Pro; add Extra storage');
  assert.equal((await changesOf('bundle')).length, 1);
});

pageTest('a discount and tax are set, and the discount taken away', async (page) => {
  await subscribe('termed', { plan_id: 'pro' });
  await signIn(page, '/subscriptions/termed');
  await control(page, 'Action').selectOption('set_terms');
  await control(page, 'Discount').selectOption('percent');
  await control(page, 'Percent off').fill('10');
  await control(page, 'Tax percent').fill('25');
  // 20.00 comes back untaxed and 18.00 is charged, so 2.00 is carried forward and only the tax is due.
  await previewed(page, 1800 * 0.25);
  await commit(page);
  await shows(region(page, 'Standing'), '10% off');

  await control(page, 'Action').selectOption('set_terms');
  await control(page, 'Discount').selectOption('none');
  await previewed(page, (2000 - 1800) * 0.25);
  await commit(page);
  await shows(table(page, 'History'), 'No discount');
  assert.equal((await read('termed')).discount, null);
});

pageTest('what was paid is corrected, and a pause credits from it until the resumption', async (page) => {
  await subscribe('resting', { plan_id: 'pro' });
  await signIn(page, '/subscriptions/resting');
  await control(page, 'Action').selectOption('set_paid');
  await control(page, 'Paid for this period, before tax').fill('15');
  await previewed(page, 0);
  await commit(page);
  await shows(table(page, 'History'), 'as paid');

  await control(page, 'Action').selectOption('pause');
  await control(page, 'Takes effect').selectOption('immediate');
  await shows(page.locator('.due'), `${usd(restOf(1500))} of credit carried forward`);
  await commit(page);
  await shows(page.locator('.page-heading'), 'Paused');
  await previewed(page, PRO - restOf(1500));
  await audit(page);
  await commit(page);
  await shows(page.locator('.page-heading'), 'Active');
});

pageTest('a trial is made longer', async (page) => {
  await subscribe('trier', { trial_end: '2025-04-20' });
  await signIn(page, '/subscriptions/trier');
  await control(page, 'Action').selectOption('set_terms');
  await control(page, 'Trial ends').fill('2025-05-05');
  await shows(table(page, 'Upcoming bills'), '5 May 2025');
  await commit(page);
  await shows(region(page, 'Standing'), 'on 5 May 2025');
});

pageTest('a hold is released, and another confirmed from the list of waiting changes', async (page) => {
  await subscribe('holder');
  await signIn(page, '/subscriptions/holder');
  const due = restOf(PRO) - restOf(STARTER);
  const hold = async () => {
    await control(page, 'New plan').selectOption('pro');
    await control(page, 'Hold it until payment is confirmed').check();
    await previewed(page, due);
    await commit(page, 'Hold change');
    await shows(region(page, 'Hold'), `${usd(due)} is due if it is confirmed by 12 Apr 2025, 09:00`);
  };
  await hold();
  assert.equal(await region(page, 'Make a change').count(), 0);
  await audit(page);
  await confirmed(page, button(page, 'Release hold'), 'Release hold');
  await shows(table(page, 'History'), 'Cancelled');

  await hold();
  assert.equal(await planOf('holder'), 'starter');
  await open(page, '/waiting?status=held');
  await confirmed(
    page,
    button(page.getByRole('row').filter({ has: link(page, 'holder') }), 'Confirm hold'),
    'Confirm hold',
  );
  assert.equal(await planOf('holder'), 'pro');
});

pageTest('the timeline draws bills, credit and what waits, and a preview says what it displaces', async (page) => {
  await subscribe('storied');
  await order('storied', [{ type: 'change', plan_id: 'pro' }]);
  await setClock('2025-05-02T10:00:00Z');
  await order('storied', [{ type: 'change', quantity: 2 }], { change_at: 'end_of_period' });
  for (const [day, quantity] of [
    ['2025-07-01', 3],
    ['2025-07-02', 4],
    ['2025-07-03', 5],
  ]) {
    await order('storied', [{ type: 'change', quantity }], { effective_date: day });
  }
  await signIn(page, '/subscriptions/storied');
  assert.equal((await rows(table(page, 'Waiting changes'))).length, 4);
  assert.deepEqual((await spans(page, 'Billed and coming periods')).slice(0, 5), [
    'Credited: Starter, 11 Apr 2025 to 1 May 2025, −6.67',
    'Billed: Pro, 11 Apr 2025 to 1 May 2025, 20.00',
    'Billed: Pro, 1 May 2025 to 1 Jun 2025, 30.00',
    'To be billed: Pro, 1 Jun 2025 to 1 Jul 2025, 60.00',
    'To be billed: Pro, 1 Jul 2025 to 1 Aug 2025, 90.00',
  ]);
  assert.deepEqual(
    (await rows(table(page, 'History'))).map((row) => row.slice(0, 3)),
    [
      ['1 May 2025', 'Renewal Pro', 'Bill'],
      ['11 Apr 2025', 'Starter → Pro by ops', 'Applied'],
      ['11 Apr 2025', 'Change Starter (credit), Pro', 'Bill'],
    ],
  );
  await control(page, 'Action').selectOption('end');
  await shows(region(page, 'Preview'), '“Pro: 5 seats”, waiting for 3 Jul 2025, will be cancelled.');
  await audit(page);

  await button(table(page, 'History'), 'Details').first().click();
  await shows(page.getByRole('dialog'), 'Renewal of 1 May 2025');
  await audit(page);
});

pageTest('a long history is read a page at a time', async (page) => {
  await subscribe('aged', { start_date: '2025-04-11' });
  for (let quantity = 2; quantity <= 31; quantity++) await order('aged', [{ type: 'change', quantity }]);
  await signIn(page, '/subscriptions/aged');
  await button(page, 'Show earlier').click();
  await shows(table(page, 'History'), 'Starter: 2 seats');
  assert.equal((await rows(table(page, 'History'))).filter((row) => row[2] === 'Applied').length, 30);
});

pageTest('the customer and the metadata are edited', async (page) => {
  await subscribe('noted', { metadata: { crm: 'A-1', old: 'x' } });
  await signIn(page, '/subscriptions/noted');
  await button(page, 'Edit details').click();
  await control(page, 'Customer id').fill('cus_noted');
  await button(page, 'Remove entry 2').click();
  await button(page, 'Add entry').click();
  await control(group(page, 'Entry 2'), 'Key').fill('owner');
  await control(group(page, 'Entry 2'), 'Value').fill('sales');
  await audit(page);
  await button(page, 'Save').click();
  await shows(region(page, 'Standing'), 'sales');
  const { customer_id: customer, metadata } = await read('noted');
  assert.deepEqual([customer, metadata], ['cus_noted', { crm: 'A-1', owner: 'sales' }]);
});
