// Every amount that the console shows for a record, against the bill that is then issued. A subscription is on Pro at
// 30.00 with 20 of 30 days left, Starter costs 10.00 and Business 90.00.

import assert from 'node:assert/strict';
import { after, before } from 'node:test';
import { audit } from './audit.js';
import {
  api,
  button,
  changesOf,
  control,
  link,
  open,
  order,
  ownService,
  pageTest,
  region,
  setClock,
  shows,
  signIn,
  subscribe,
  table,
  usd,
} from './support.js';

// These tests move the clock by months, which would renew the subscriptions of the other files.
let service;
before(async () => (service = await ownService({ PLANSHIFT_DEMO: 'true' })));
after(() => service?.stop());

const cents = (amount) => Number(amount.replace('−', '-').replace(/[,.]/g, ''));
const amountsIn = (text) => (text.match(/−?[\d,]+\.\d\d/g) ?? []).map(cents);
const billsOf = async (id) => (await api('GET', `/subscriptions/${id}/bills`)).data;

/** What a part of the screen says about money. A price, such as `30.00 USD / month`, is no claim about a bill. */
async function read(name, scope) {
  await scope.first().waitFor();
  const text = (await scope.allInnerTexts()).join('\n').replace(/\S+ USD \/ \w+/g, '');
  const column = await scope.locator('td.number').allInnerTexts();
  const [headline] = await scope.locator('.due strong').allInnerTexts();
  return { name, text, headline, column: amountsIn(column.join(' ')) };
}

async function readDialog(name, page, opener, closer) {
  await opener.click();
  const dialog = page.getByRole('dialog');
  const screen = await read(name, dialog);
  await button(dialog, closer).click();
  await dialog.waitFor({ state: 'detached' });
  return screen;
}

/** The headline, or the only amount, is the bill's total. Every other amount is one of that bill's, or the next total. */
function assertShows({ name, text, headline, column }, bill, { says, next }) {
  const where = `${name}: ${text}`;
  assert.match(text, says, where);
  if (!bill) return assert.deepEqual(amountsIn(text), [], where);
  if (!headline) return assert.deepEqual(amountsIn(text), [cents(bill.total)], where);

  assert.equal(headline, usd(cents(bill.total)), where);
  const lines = bill.lines.filter((line) => line.kind !== 'pay_out');
  if (column.length > 0) {
    const signed = lines.map((line) => (line.kind === 'credit' ? -cents(line.amount) : cents(line.amount)));
    assert.deepEqual([...column.slice(0, lines.length), column.at(-1)], [...signed, cents(bill.total)], where);
  }
  const own = [
    ...['total', 'amount_due', 'net_tax_amount', 'opening_balance', 'carry_forward'].map((field) => bill[field]),
    ...bill.lines.flatMap((line) => [line.amount, line.tax_amount, line.basis_amount]),
  ].map((amount) => Math.abs(cents(amount)));
  const [, told] = /Next bill, on [^:\n]+: (\S+)/.exec(text) ?? [];
  if (told) assert.equal(cents(told), next, where);
  const others = amountsIn(text.replace(/Next bill, on [^:\n]+: \S+/, ''));
  assert.deepEqual(others.filter((amount) => !own.includes(Math.abs(amount))), [], where);
}

/** A record's row in a table, and its details. */
async function readRow(name, page, row) {
  const amount = await read(name, row.locator('[data-title="Amount"]'));
  return [amount, await readDialog(`${name} details`, page, button(row, 'Details'), 'Close')];
}

const recordRow = (page, status) =>
  table(page, 'History').getByRole('row').filter({ hasText: 'by ops' }).filter({ hasText: status }).first();

/** Fills in the form, and reads the preview and the question before the commit. */
async function commit(page, id, form) {
  await signIn(page, `/subscriptions/${id}`);
  for (const [label, value] of Object.entries(form)) {
    const field = control(page, label);
    if (value === true) await field.check();
    else if (await field.evaluate((it) => it.matches('select'))) await field.selectOption(value);
    else await field.fill(value);
  }
  const preview = page.locator('.preview[aria-busy="false"]').locator('.headline, .ledger');
  const screens = [await read('preview', preview)];
  await button(page, 'Commit…').click();
  const dialog = page.getByRole('dialog');
  screens.push(await read('question', dialog));
  await dialog.getByRole('button').last().click();
  await dialog.waitFor({ state: 'detached' });
  return screens;
}

async function revisit(page, route) {
  await open(page, route);
  await page.reload();
}

const listRow = (page, label, id) => table(page, label).getByRole('row').filter({ has: link(page, id) });

/** Reverts the latest change, whose dialog must lead with the money. */
async function assertRevert(page, id, total, taxed) {
  const says = total === 0 ? /No cash moves/ : new RegExp(`${total < 0 ? 'To give back' : 'To collect'} at once${taxed}\\n`);
  const question = await readDialog('revert', page, button(page, 'Revert'), 'Revert change');
  assert.match(question.text.split('\n').filter(Boolean)[1] + '\n', says);
  await shows(table(page, 'History'), 'Reverted');
  const [bill] = await billsOf(id);
  assert.deepEqual([bill.reason, cents(bill.total)], ['reversal', total]);
  for (const screen of [question, ...(await readRow('reversal', page, recordRow(page, 'Reversal')))]) {
    assertShows(screen, bill, { says: new RegExp(says.source.replace('\\n', '')) });
  }
}

const change = (fields) => [{ type: 'change', ...fields }];

/** Amounts are in cents before tax: the bill's total, the one after it, and the reversal's. */
const AT_ONCE = {
  'an upgrade': { form: { 'New plan': 'business' }, total: 4000, next: 9000, says: 'To collect at once', revert: -4000 },
  'an upgrade that credit helps to pay': {
    // 20.00 comes back, and 5.00 is charged for the rest of the month.
    prepare: (id) => order(id, change({ unit_amount: '7.50' }), { change_at: 'immediate' }),
    form: { 'New plan': 'business' },
    total: 6000 - 500 - 1500,
    next: 9000,
    says: 'To collect at once',
    revert: -4000,
  },
  'a pause at once': {
    form: { Action: 'pause', 'Resume on': '2025-07-01', 'Takes effect': 'immediate' },
    total: 0,
    next: 3000 - 2000,
    revert: 0,
  },
  'a pay-out': {
    prepare: (id) => order(id, [{ type: 'end' }], { change_at: 'immediate' }),
    form: {},
    total: -2000,
    says: 'To give back at once',
    revert: 2000,
  },
};

/** Each waits for May 1. `until` is the day on which the test looks at what was billed. */
const WAITING = {
  'a downgrade': { form: { 'New plan': 'starter' }, total: 1000, says: 'Bill of 1 May 2025', revert: 3000 - 1000 },
  'a pause': { form: { Action: 'pause' }, says: 'No bill follows', revert: 3000 },
  'a pause with a day of resuming': {
    form: { Action: 'pause', 'Resume on': '2025-07-01' },
    until: '2025-07-03',
    total: 3000,
    says: 'Next bill, on 1 Jul 2025',
  },
  'an ending on the day of a downgrade': {
    prepare: (id) => order(id, change({ plan_id: 'starter' })),
    form: { Action: 'end' },
    says: 'No bill follows',
  },
  'a downgrade on the day of more seats': {
    prepare: (id) => order(id, change({ quantity: 2 }), { effective_date: '2025-05-01' }),
    form: { 'New plan': 'starter' },
    total: 2 * 1000,
    says: 'Bill of 1 May 2025',
  },
};

for (const percent of [0, 20]) {
  const gross = (net) => (net * (100 + percent)) / 100;
  const taxed = percent ? ', with tax' : '';
  const moneyTest = (name, body) =>
    pageTest(`${name}, at ${percent}% tax`, async (page) =>
      body(page, (await subscribe(undefined, { plan_id: 'pro', tax_percent: String(percent) })).id),
    );

  for (const [name, { prepare, form, total, next, says, revert }] of Object.entries(AT_ONCE)) {
    moneyTest(`${name} and its revert`, async (page, id) => {
      await prepare?.(id);
      const screens = await commit(page, id, form);
      await revisit(page, `/subscriptions/${id}`);
      screens.push(...(await readRow('history', page, recordRow(page, 'Applied'))));
      const [bill] = await billsOf(id);
      assert.equal(cents(bill.total), gross(total));
      const expected = { says: new RegExp(says ? says + taxed : 'No cash moves'), next: gross(next) };
      for (const screen of screens) assertShows(screen, bill, expected);
      assert.equal(screens[1].text.includes('Next bill'), next !== undefined);

      const billRow = table(page, 'History').getByRole('row').filter({ has: page.getByText('Bill', { exact: true }) });
      const [amount, details] = await readRow('bill', page, billRow.first());
      assertShows(amount, bill, { says: /USD/ });
      assertShows({ ...details, headline: usd(details.column.at(-1)) }, bill, { says: /Total/ });
      await assertRevert(page, id, gross(revert), taxed);
    });
  }

  for (const [name, { prepare, form, until, total, says, revert }] of Object.entries(WAITING)) {
    moneyTest(`${name} that waits`, async (page, id) => {
      await prepare?.(id);
      const screens = await commit(page, id, form);
      const count = (await changesOf(id)).length;
      const readAll = async (place, found) => {
        await found.nth(count - 1).waitFor();
        const all = [];
        for (const row of await found.all()) all.push(...(await readRow(place, page, row)));
        return all;
      };
      screens.push(...(await readAll('timeline', table(page, 'Waiting changes').locator('tbody tr'))));
      await open(page, '/waiting');
      screens.push(...(await readAll('waiting', listRow(page, 'Waiting changes', id))));
      await open(page, `/subscriptions?contains=${id}`);
      const listed = await read('list', listRow(page, 'Subscriptions', id).locator('[data-title="Next bill"]'));

      await setClock(`${until ?? '2025-05-03'}T10:00:00Z`);
      const bills = await billsOf(id);
      assert.deepEqual(bills.map((bill) => cents(bill.total)), total ? [gross(total)] : []);
      const expected = { says: new RegExp(total ? says + taxed : says) };
      for (const screen of screens) assertShows(screen, bills[0], expected);
      assertShows(listed, bills[0], { says: /./ });

      await revisit(page, `/subscriptions/${id}`);
      const ofItsDay = bills.find((bill) => bill.date === '2025-05-01');
      for (const screen of await readAll('history', table(page, 'History').getByRole('row').filter({ hasText: 'by ops' }))) {
        assertShows(screen, ofItsDay, ofItsDay ? expected : { says: /Nothing was billed/ });
      }
      if (revert) await assertRevert(page, id, gross(revert), taxed);
    });
  }

  moneyTest('a hold', async (page, id) => {
    const screens = await commit(page, id, { 'New plan': 'business', 'Hold it until payment is confirmed': true });
    screens.push(await read('notice', region(page, 'Hold')));
    await open(page, '/waiting?status=held');
    const row = listRow(page, 'Waiting changes', id);
    screens.push(...(await readRow('waiting', page, row)));
    screens.push(await readDialog('confirmation', page, button(row, 'Confirm hold'), 'Confirm hold'));
    const [bill] = await billsOf(id);
    assert.equal(cents(bill.total), gross(4000));
    for (const screen of screens) assertShows(screen, bill, { says: /To collect|is due/, next: gross(9000) });
  });

  moneyTest('a change that was cancelled', async (page, id) => {
    await api('POST', `/changes/${(await order(id, change({ plan_id: 'starter' }))).id}/cancel`, {});
    await signIn(page, `/subscriptions/${id}`);
    for (const screen of await readRow('history', page, recordRow(page, 'Cancelled'))) {
      assertShows(screen, undefined, { says: /Never billed/ });
    }
  });
}

pageTest('a change in a trial moves no cash, and names the first bill with its tax', async (page) => {
  const { id } = await subscribe(undefined, { trial_end: '2025-04-20', tax_percent: '20' });
  for (const { text } of await commit(page, id, { 'New plan': 'pro' })) {
    assert.match(text, /No cash moves at once\s+0.00 USD\s+Next bill, on 20 Apr 2025, with tax: 36.00 USD/);
    assert.deepEqual(amountsIn(text), [0, 3600]);
  }
  await setClock('2025-04-21T10:00:00Z');
  assert.deepEqual((await billsOf(id)).map((bill) => bill.total), ['36.00']);
});

pageTest('a bill that is many bills ahead is found, and one out of reach is not guessed', async (page) => {
  const daily = [{ currency: 'USD', billing_period: 'DAILY', amount: '1.00' }];
  await api('POST', '/plans', { id: 'daily', name: 'Daily', prices: daily });
  const { id } = await subscribe(undefined, { plan_id: 'daily', billing_period: 'DAILY' });
  await order(id, change({ quantity: 3 }), { effective_date: '2026-01-01' });
  const [preview] = await commit(page, id, { Seats: '2', 'Takes effect': 'effective_date', 'Effective date': '2025-07-01' });
  assert.equal(preview.headline, '2.00 USD');
  await shows(table(page, 'Waiting changes'), 'Bill of 1 Jul 2025');
  assert.deepEqual(
    (await table(page, 'Waiting changes').locator('[data-title="Amount"]').allInnerTexts()).map((text) => text.split(/\n+/)),
    [['2.00 USD', 'Bill of 1 Jul 2025'], ['Its bill is too far ahead to show']],
  );
});

pageTest('a revert that would be refused is explained, and not offered for confirmation', async (page) => {
  const { id } = await subscribe();
  await order(id, change({ plan_id: 'pro' }));
  await signIn(page, `/subscriptions/${id}`);
  await button(page, 'Revert').click();
  await button(page, 'Revert change').waitFor();
  await audit(page);
  await button(page, 'Go back').click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  assert.deepEqual((await changesOf(id)).map((it) => it.status), ['applied']);

  await setClock('2025-05-03T10:00:00Z');
  await button(page, 'Revert').click();
  await shows(page.getByRole('dialog'), 'Not revertible');
  assert.equal(await button(page, 'Revert change').count(), 0);
});
