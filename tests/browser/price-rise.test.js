// From an empty service to a price rise, and back.

import assert from 'node:assert/strict';
import { audit } from './audit.js';
import { inRepository } from './own-service.js';
import {
  api,
  button,
  chooseFile,
  confirmed,
  control,
  emptyServiceTest,
  heading,
  link,
  region,
  rows,
  shows,
  signIn,
  spans,
  statusOf,
  table,
} from './support.js';

const file = (name) => inRepository(`tests/browser/files/${name}`);
const nextBills = async (id) =>
  (await api('GET', `/subscriptions/${id}/upcoming?limit=3`)).data.map((bill) => bill.total);
const section = (page, name) => link(page.getByRole('navigation'), name).click();

async function importStripeFiles(page) {
  await signIn(page, '');
  await heading(page, 'There are no plans yet').waitFor();
  await audit(page);
  await link(page, 'Import prices').click();
  await heading(page, 'Import prices').waitFor();
  await chooseFile(page, file('stripe-prices.csv'));
  await shows(statusOf(page), 'would create 2 prices');
  assert.deepEqual(
    (await rows(table(page, 'First rows'))).map((row) => row.at(-1)),
    ['40.00 USD / month', '400.00 USD / year'],
  );
  await audit(page);
  await button(page, 'Import').click();

  await link(page, 'import the subscriptions').click();
  await heading(page, 'Import subscriptions').waitFor();
  await chooseFile(page, file('stripe-subscriptions.csv'));
  await shows(statusOf(page), 'would create 4 subscriptions');
  assert.deepEqual(
    (await rows(table(page, 'First rows'))).map((row) => row.at(-1)),
    ['200.00 USD 20 Apr 2025', '31.35 USD 3 May 2025', '400.00 USD 15 Sep 2025', '40.00 USD 28 Apr 2025'],
  );
  // 200.00 + 31.35 + 400.00 ÷ 12 + 40.00
  await shows(region(page, 'What was understood'), '304.68 USD');
  assert.equal(await control(page, 'Customer Email').inputValue(), '');
  await audit(page);
  assert.deepEqual((await api('GET', '/subscriptions')).data, []);
  await button(page, 'Import').click();
  await link(page, 'See the subscriptions').click();
  await link(page, 'sub_seats').waitFor();
  await audit(page);
}

async function priceTheRise(page) {
  await section(page, 'Catalog');
  await table(page, 'Plans').waitFor();
  await audit(page);
  await link(page, 'Raise prices').click();
  await control(page, 'Percent').fill('10');
  await control(page, 'From').fill('2025-06-01');

  await control(page, 'Leave out').fill('cus_sparde');
  await button(page, 'Review the rise').click();
  await shows(page.getByRole('alert'), 'no subscription or customer has the id cus_sparde');
  await audit(page);
  await control(page, 'Leave out').fill('cus_spared');
  await button(page, 'Review the rise').click();
  await shows(statusOf(page), 'Ready for review');
}

emptyServiceTest('Stripe’s files are imported, and a rise of 10% is reviewed, committed and undone', async (page) => {
  await importStripeFiles(page);
  await priceTheRise(page);

  await link(table(page, 'Rows'), 'sub_deal').waitFor();
  assert.deepEqual(
    (await rows(table(page, 'Rows'))).map(([who, when, , before, after]) => [who, when.slice(0, 11), before, after]),
    [
      [
        'sub_seats cus_seats',
        '20 Jun 2025',
        '200.00 USD / month Studio, 5 seats',
        '220.00 USD / month Studio, 5 seats',
      ],
      ['sub_annual cus_annual', '15 Sep 2025', '400.00 USD / year Studio, 1 seat', '440.00 USD / year Studio, 1 seat'],
      // 31.35 × 1.1 = 34.485
      ['sub_deal cus_deal', '3 Jun 2025', '31.35 USD / month Studio, 1 seat', '34.49 USD / month Studio, 1 seat'],
    ],
  );
  // A month: 20.00 + (36.67 − 33.33) + 3.14
  assert.equal((await rows(table(page, 'Totals as priced')))[0].at(-1), '+26.48');
  await audit(page);
  assert.deepEqual(await nextBills('sub_seats'), ['200.00', '200.00', '200.00']);

  await button(page, 'Commit…').click();
  await audit(page);
  await button(page, 'Commit batch').click();
  await shows(statusOf(page), 'Done: 3 committed by ops, 0 skipped');
  assert.deepEqual(await nextBills('sub_seats'), ['200.00', '200.00', '220.00']);
  assert.deepEqual(await nextBills('sub_spared'), ['40.00', '40.00', '40.00']);

  await link(page, 'sub_seats').click();
  await shows(table(page, 'Waiting changes'), 'Studio: price +10%');
  await shows(region(page, 'Standing'), 'north');
  assert.ok(
    (await spans(page, 'Billed and coming periods')).includes(
      'To be billed: Studio, 20 Jun 2025 to 20 Jul 2025, 220.00',
    ),
  );
  await audit(page);

  await section(page, 'Waiting');
  await link(page, 'sub_annual').waitFor();
  assert.equal((await rows(table(page, 'Waiting changes'))).length, 3);
  await audit(page);
  await control(page, 'From').fill('2025-09-15');
  await shows(page.getByRole('main'), '1 change found');
  await confirmed(page, button(page, 'Cancel change'), 'Cancel change');
  await shows(page.getByRole('main'), 'No waiting change matches');

  await section(page, 'Batches');
  await table(page, 'Batches').waitFor();
  await audit(page);
  await link(page, 'Studio: price +10%').click();
  await shows(statusOf(page), 'Since then, 1 cancelled or reverted');
  await shows(table(page, 'Rows').getByRole('row').filter({ hasText: 'sub_annual' }), 'Cancelled');

  await confirmed(page, button(page, 'Undo…'), 'Undo batch');
  await shows(statusOf(page), 'Undone');
  await shows(table(page, 'Rows').getByRole('row').filter({ hasText: 'sub_seats' }), 'Cancelled');
  await audit(page);
  assert.deepEqual(await nextBills('sub_seats'), ['200.00', '200.00', '200.00']);
  assert.deepEqual(await nextBills('sub_deal'), ['31.35', '31.35', '31.35']);
  assert.deepEqual((await api('GET', '/changes?status=scheduled')).data, []);
});
