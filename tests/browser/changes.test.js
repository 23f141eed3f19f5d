// Previewing, committing and undoing a change to one subscription.

import assert from 'node:assert/strict';
import { audit } from './audit.js';
import {
  ADMIN,
  BUSINESS,
  PRO,
  SERVICE,
  STARTER,
  STORAGE,
  addPlan,
  api,
  button,
  changesOf,
  commit,
  confirmed,
  control,
  figure,
  link,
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

const UPGRADE = restOf(PRO) - restOf(STARTER);
const amounts = async (page) => (await rows(table(page, 'Lines'))).map((cells) => cells.at(-1));

pageTest('an upgrade is previewed, committed and reverted', async (page) => {
  await subscribe('upgrader', { quantity: 50, timezone: 'Asia/Tokyo' });
  const [credit, charge] = [restOf(50 * STARTER), 50 * PRO];
  await signIn(page, '/subscriptions/upgrader');
  await control(page, 'New plan').selectOption('pro');
  await control(page, 'Billing day').selectOption('reset');
  await previewed(page, charge - credit);
  assert.deepEqual(await amounts(page), [-credit, charge, charge - credit].map(figure));
  assert.deepEqual(await spans(page), [
    'Used: Starter, 1 Apr 2025 to 11 Apr 2025, 10 days',
    'Credited: Starter, 11 Apr 2025 to 1 May 2025, 20 days',
    'Newly charged: Pro, 11 Apr 2025 to 11 May 2025, 30 days',
  ]);
  const widths = await page.locator('.preview .span').evaluateAll((bars) => bars.map((bar) => bar.offsetWidth));
  assert.deepEqual(
    widths.map((width) => Math.round((10 * width) / widths[0])),
    [10, 20, 30],
  );
  assert.deepEqual((await rows(table(page, 'Upcoming bills')))[0], ['11 May 2025', 'Pro', '0.00', usd(charge)]);
  await audit(page);

  await control(page, 'Billing day').selectOption('keep');
  const due = restOf(charge) - credit;
  await previewed(page, due);
  assert.deepEqual(await changesOf('upgrader'), []);

  await commit(page);
  await shows(table(page, 'History'), usd(due));
  assert.equal(await planOf('upgrader'), 'pro');

  await confirmed(page, button(page, 'Revert'), 'Revert change');
  await shows(table(page, 'History'), 'Reverted');
  const history = await rows(table(page, 'History'));
  assert.deepEqual(
    history.filter((row) => row[2] === 'Bill').map((row) => row[3]),
    [usd(-due), usd(due)],
  );
  assert.equal(history[0][3], `${usd(-due)} To give back at once`);
  assert.equal(await planOf('upgrader'), 'starter');
});

pageTest('a downgrade is scheduled, then cancelled', async (page) => {
  await subscribe('downgrader', { plan_id: 'pro' });
  await signIn(page, '/subscriptions/downgrader');
  await control(page, 'New plan').selectOption('starter');
  await previewed(page, STARTER);
  await commit(page);
  assert.deepEqual((await rows(table(page, 'Waiting changes')))[0].slice(0, 3), [
    '1 May 2025',
    'Pro → Starter by ops',
    `${usd(STARTER)} Bill of 1 May 2025`,
  ]);
  await shows(page.locator('.stats'), usd(STARTER));

  await confirmed(page, button(page, 'Cancel change'), 'Cancel change');
  await shows(table(page, 'History'), 'Cancelled');
  await shows(page.locator('.stats'), usd(PRO));
  assert.equal((await api('GET', '/subscriptions/downgrader')).scheduled_change_ids.length, 0);
});

pageTest('the timeline draws credit that buys days, is given up, or falls in a later period', async (page) => {
  await subscribe('drawn');
  await signIn(page, '/subscriptions/drawn');
  await control(page, 'New plan').selectOption('pro');
  await control(page, 'Billing day').selectOption('reset');
  await page.getByText('More options').click();
  await page.getByText('Proration and note').click();
  await control(page, 'The credit').selectOption('period');
  await previewed(page, PRO);
  const days = Math.round((restOf(STARTER) * 30) / PRO);
  assert.equal((await spans(page))[2], `Bought by the credit: Pro, 11 Apr 2025 to ${11 + days} Apr 2025, ${days} days`);
  assert.deepEqual(await amounts(page), [-restOf(STARTER), PRO, restOf(STARTER), PRO].map(figure));

  await control(page, 'The credit').selectOption('');
  await control(page, 'Unused time').selectOption('none');
  await previewed(page, PRO);
  assert.equal((await spans(page))[1], 'Not credited: Starter, 11 Apr 2025 to 1 May 2025, 20 days');

  await control(page, 'Unused time').selectOption('');
  await control(page, 'Takes effect').selectOption('effective_date');
  await control(page, 'Effective date').fill('2025-07-21');
  await previewed(page, PRO - Math.round((STARTER * 11) / 31));
  assert.equal((await spans(page))[0], 'Used: Starter, 1 Jul 2025 to 21 Jul 2025, 20 days');
});

pageTest('an add-on is added, changed and removed, the subscription ended and its credit paid out', async (page) => {
  await subscribe('extras', { plan_id: 'pro' });
  await signIn(page, '/subscriptions/extras');
  await control(page, 'Action').selectOption('add');
  await control(page, 'Add-on').selectOption('storage');
  await control(page, 'Seats').fill('3');
  const paid = restOf(3 * STORAGE);
  await previewed(page, paid);
  await commit(page);
  await shows(table(page, 'Rate plans'), 'Extra storage');

  await control(page, 'Rate plan').selectOption({ index: 1 });
  await control(page, 'Seats').fill('9');
  const repaid = restOf(9 * STORAGE);
  await previewed(page, repaid - paid);
  await commit(page);
  await shows(table(page, 'History'), 'Extra storage: 9 seats');

  await control(page, 'Action').selectOption('remove');
  await control(page, 'Takes effect').selectOption('immediate');
  await shows(page.locator('.due'), `${usd(repaid)} of credit carried forward`);
  await commit(page);
  await shows(table(page, 'History'), 'Remove Extra storage');

  await control(page, 'Action').selectOption('end');
  await control(page, 'Takes effect').selectOption('immediate');
  await shows(page.locator('.due'), `${usd(repaid + restOf(PRO))} owed to the customer`);
  await commit(page, 'End subscription');
  await shows(page.locator('.page-heading'), 'Ended');

  // All that is left to do is to give the credit back.
  await previewed(page, -repaid - restOf(PRO));
  await commit(page);
  await shows(table(page, 'History'), usd(-repaid - restOf(PRO)));
  assert.equal(await region(page, 'Make a change').count(), 0);
  await audit(page);
});

pageTest('a refusal is explained, marks its field and bars the commit', async (page) => {
  await subscribe('refused');
  await signIn(page, '/subscriptions/refused');
  await control(page, 'New plan').selectOption('pro');
  await previewed(page, UPGRADE);
  await control(page, 'Takes effect').selectOption('effective_date');
  await control(page, 'Effective date').fill('2025-03-01');
  await shows(page.getByRole('alert'), "before the current period's start");
  assert.equal(await control(page, 'Effective date').getAttribute('aria-invalid'), 'true');
  assert.ok(await button(page, 'Commit…').isDisabled());
});

pageTest('the largest price is shown in full', async (page) => {
  await addPlan('vast', 'Vast', '9999999999999.99');
  await subscribe('vast');
  await signIn(page, '/subscriptions/vast');
  await control(page, 'New plan').selectOption('vast');
  await control(page, 'Billing day').selectOption('reset');
  await previewed(page, 999_999_999_999_999n - BigInt(restOf(STARTER)));
  await audit(page);
});

pageTest('a late preview is dropped, and nothing can be committed while one is awaited', async (page) => {
  await subscribe('hasty');
  await signIn(page, '/subscriptions/hasty');
  await control(page, 'New plan').selectOption('pro');
  await previewed(page, UPGRADE);

  let hold;
  const held = new Promise((resolve) => (hold = resolve));
  await page.route(/dry_run/, hold, { times: 1 });
  await control(page, 'Seats').fill('2');
  assert.ok(await button(page, 'Commit…').isDisabled());
  const late = await held;
  await button(page, 'Commit…').press('Enter');
  assert.equal(await page.getByRole('dialog').count(), 0);

  await control(page, 'Seats').fill('3');
  await previewed(page, restOf(3 * PRO) - restOf(STARTER));
  await late.fulfill({ response: await late.fetch() });
  await commit(page);
  assert.deepEqual(
    (await changesOf('hasty')).map((change) => change.quantity),
    [3],
  );
});

pageTest('a stale quote is previewed again and asked about again', async (page) => {
  await subscribe('slow');
  await signIn(page, '/subscriptions/slow');
  await control(page, 'New plan').selectOption('business');
  await previewed(page, restOf(BUSINESS) - restOf(STARTER));
  await button(page, 'Commit…').click();
  await setClock('2025-04-16T10:00:00Z');
  await button(page, 'Commit change').click();

  const due = ((BUSINESS - STARTER) * 15) / 30;
  await shows(page.getByRole('dialog'), 'nothing was committed');
  await shows(page.getByRole('dialog'), usd(due));
  assert.deepEqual(await changesOf('slow'), []);
  await button(page, 'Commit change').click();
  await shows(table(page, 'History'), usd(due));
});

pageTest('a commit whose answer is lost is retried under one key, and made once', async (page) => {
  await subscribe('unlucky');
  await signIn(page, '/subscriptions/unlucky');
  await control(page, 'New plan').selectOption('pro');
  await previewed(page, UPGRADE);

  const lose = async (route) => {
    await route.fetch();
    await route.abort();
  };
  const fates = [lose, (route) => route.fulfill({ status: 503 }), lose, (route) => route.continue()];
  const keys = [];
  await page.route(`${SERVICE}/subscriptions/unlucky/orders`, (route) => {
    keys.push(route.request().headers()['idempotency-key']);
    return fates.shift()(route);
  });
  await button(page, 'Commit…').click();
  await button(page, 'Commit change').click();
  await shows(page.getByRole('dialog'), 'No connection');
  await button(page, 'Commit change').click();
  await shows(table(page, 'History'), 'Applied');
  assert.ok(keys[0]);
  assert.deepEqual(keys, Array(4).fill(keys[0]));
  assert.equal((await changesOf('unlucky')).length, 1);
});

pageTest('a change is made by keyboard alone', async (page) => {
  await subscribe('typist');
  const { keyboard } = page;
  const hasFocus = (locator) => locator.evaluate((element) => element === document.activeElement);
  const tabTo = async (locator) => {
    for (let presses = 0; !(await hasFocus(locator)); presses++) {
      assert.ok(presses < 15, `Tab does not reach ${locator}`);
      await keyboard.press('Tab');
    }
    assert.equal(await locator.evaluate((element) => getComputedStyle(element).outlineStyle), 'solid');
  };

  await page.goto(`${SERVICE}/console`);
  assert.ok(await hasFocus(control(page, 'API key')));
  await keyboard.type(`${ADMIN}\n`);
  assert.ok(await hasFocus(control(page, 'Search')));
  await keyboard.type('typi\n');
  await shows(page.getByRole('main'), '1 subscription found');
  await tabTo(link(page, 'typist'));
  await keyboard.press('Enter');
  await tabTo(control(page, 'New plan'));
  await keyboard.type('Pro');
  await tabTo(control(page, 'Seats'));
  await keyboard.type('4');
  await previewed(page, restOf(4 * PRO) - restOf(STARTER));

  await tabTo(button(page, 'Commit…'));
  await keyboard.press('Enter');
  assert.ok(await hasFocus(button(page, 'Go back')));
  await keyboard.press('Escape');
  await page.locator('dialog').waitFor({ state: 'detached' });
  assert.ok(await hasFocus(button(page, 'Commit…')));
  await keyboard.press('Enter');
  await tabTo(button(page, 'Commit change'));
  await keyboard.press('Enter');
  await shows(table(page, 'History'), 'Applied');
  assert.ok(await hasFocus(page.getByRole('heading', { level: 1 })));
  assert.equal(await planOf('typist'), 'pro');
});
