// The customer's latest choice wins, on the picker and in the console. Starter, Pro and Business cost 10.00, 30.00 and
// 90.00 a month, or ten times that a year, and 20 of April's 30 days are left.

import assert from 'node:assert/strict';
import { rows, shows, visitTest, WIDTHS } from './picker-support.js';
import { button, commit, control, order, region, setClock, signIn, table } from './support.js';

const notices = (visit) => visit.review.locator('p.notice').allInnerTexts();

async function setSeats(visit, count) {
  await visit.picker.getByLabel('Seats', { exact: true }).fill(String(count));
  await visit.page.keyboard.press('Tab');
  await shows(visit.card('Business'), `${count} seats`);
}

async function schedule(visit, choice) {
  await visit.press(choice);
  await visit.press('Confirm change');
  await visit.told('status', 'Your change is scheduled.');
}

async function pay(visit, amount) {
  await visit.press('Continue to payment');
  await visit.press(`Pay $${amount}`);
  await visit.told('status', 'You are now on');
}

/** What is held in May, and every bill until then, oldest first. */
async function renewed(visit) {
  await setClock('2025-05-02T10:00:00Z');
  const { plan_id, quantity } = await visit.subscription();
  return [plan_id, quantity, ...(await visit.billTotals()).reverse()];
}

for (const [width, viewport] of Object.entries(WIDTHS)) {
  visitTest(`${width}: paying for an upgrade withdraws a downgrade`, { viewport }, async (visit) => {
    await visit.open('pro');
    await schedule(visit, 'Choose Starter');
    await visit.check('downgrade-waits');
    await visit.press('Choose Business');
    assert.deepEqual(await notices(visit), ['Your change to Starter on May 1, 2025 will be cancelled.']);
    assert.equal((await rows(visit.review)).at(-1), 'Next bill · May 1, 2025 $90.00');
    await visit.check('withdraws');
    await pay(visit, '40.00');
    assert.equal(await visit.button('Undo').count(), 0);
    assert.deepEqual(await renewed(visit), ['business', 1, '40.00', '90.00']);
  });
}

visitTest('an upgrade that is not paid for withdraws nothing', {}, async (visit) => {
  await visit.open('pro');
  await schedule(visit, 'Choose Starter');
  await visit.press('Choose Business');
  await visit.press('Continue to payment');
  await visit.page.getByLabel('Card ending in 0002').check();
  await visit.press('Pay $40.00');
  await visit.told('alert', 'Your card was declined');
  assert.deepEqual(await renewed(visit), ['starter', 1, '10.00']);
});

visitTest('a cut in seats does not undo a later upgrade', {}, async (visit) => {
  await visit.open('pro', { quantity: 5 });
  await setSeats(visit, 4);
  await schedule(visit, 'Change to 4 seats');
  await visit.check('cut-waits');
  assert.deepEqual(await visit.picker.getByRole('heading', { level: 3 }).allInnerTexts(), ['Starter', 'Pro', 'Business']);
  await shows(visit.picker.getByRole('radiogroup'), 'Save 16%');
  await visit.press('Choose Starter');
  await shows(visit.review, '$40 per month · 4 seats');
  await visit.press('Back');
  await visit.press('Choose Business');
  assert.deepEqual(await notices(visit), []);
  assert.equal((await rows(visit.review)).at(-1), 'Next bill · May 1, 2025 $360.00');
  await pay(visit, '200.00');
  await shows(visit.picker, 'Your plan changes to Business (Monthly, 4 seats) on May 1, 2025.');
  assert.deepEqual(await renewed(visit), ['business', 4, '200.00', '360.00']);
});

visitTest('a second downgrade replaces the first', {}, async (visit) => {
  await visit.open('business');
  await schedule(visit, 'Choose Starter');
  await visit.press('Choose Pro');
  assert.deepEqual(await notices(visit), ['Your change to Starter on May 1, 2025 will be cancelled.']);
  await visit.press('Confirm change');
  await shows(visit.card('Pro'), 'Scheduled');
  assert.deepEqual([await visit.button('Undo').count(), await visit.statuses()], [1, ['scheduled', 'cancelled']]);
  assert.deepEqual(await renewed(visit), ['pro', 1, '30.00']);
});

visitTest('25 seats withdraw a cut to 15', {}, async (visit) => {
  await visit.open('pro', { quantity: 20 });
  await setSeats(visit, 15);
  await schedule(visit, 'Change to 15 seats');
  await setSeats(visit, 25);
  await visit.press('Change to 25 seats');
  assert.deepEqual(await notices(visit), ['Your change to 15 seats on May 1, 2025 will be cancelled.']);
  await pay(visit, '100.00');
  assert.deepEqual(await renewed(visit), ['pro', 25, '100.00', '750.00']);
});

visitTest('more seats leave a waiting downgrade of the plan alone', {}, async (visit) => {
  await visit.open('pro');
  await schedule(visit, 'Choose Starter');
  await setSeats(visit, 3);
  await visit.press('Change to 3 seats');
  assert.deepEqual(await notices(visit), []);
  await pay(visit, '40.00');
  assert.deepEqual(await renewed(visit), ['starter', 3, '40.00', '30.00']);
});

visitTest('going back to what is held only withdraws, and costs nothing', {}, async (visit) => {
  await visit.open('pro');
  assert.equal(await visit.button('Keep Pro').count(), 0);
  await schedule(visit, 'Choose Starter');
  await visit.press('Keep Pro');
  assert.deepEqual(await notices(visit), ['Your change to Starter on May 1, 2025 will be cancelled.']);
  assert.deepEqual(await rows(visit.review), ['Due today $0.00', 'Next bill · May 1, 2025 $30.00']);
  await visit.check('keep');
  await visit.press('Confirm change');
  await visit.told('status', 'You stay on Pro (Monthly, 1 seat).');
  await shows(visit.card('Pro'), 'Current plan');
  assert.deepEqual(await renewed(visit), ['pro', 1, '30.00']);
});

visitTest('going annual is offered beside a discount, and says first that the discount ends', {}, async (visit) => {
  await visit.open('pro', { discount: { percent: '50', periods: 3 } });
  await visit.picker.getByRole('radio', { name: /^Annual/ }).check();
  await visit.card('Pro').getByRole('button').click();
  assert.match((await notices(visit)).join('\n'), /^The discount of 50% ends/);
  await shows(visit.review, '$300 per year');
  await visit.check('discount-ends');
  // A year at the full price, less two thirds of the 15.00 that April cost.
  await pay(visit, '290.00');
  assert.deepEqual([(await visit.subscription()).discount, await visit.billTotals()], [null, ['290.00']]);
});

for (const inclusive of [false, true]) {
  visitTest(`the picker's review is the bill, with credit and tax ${inclusive ? 'included' : 'added'}`, {}, async (visit) => {
    await visit.subscribe('pro', { tax_percent: '25', tax_inclusive: inclusive });
    // It credits 20.00 and charges 5.00, which leaves 15.00 of credit.
    await order(visit.id, [{ type: 'change', unit_amount: '7.50' }], { change_at: 'immediate' });
    await visit.openBare({});
    await visit.press('Choose Business');
    const shown = (await rows(visit.review)).map((row) => row.split(' ').at(-1));
    const added = ['-$5.00', '$60.00', '$13.75', '-$18.75', '$50.00', '$112.50'];
    assert.deepEqual(shown, inclusive ? ['-$5.00', '$60.00', '-$15.00', '$40.00', '$90.00'] : added);
    await visit.press('Confirm change');
    await visit.told('status', 'You are now on Business');
    assert.deepEqual((await renewed(visit)).slice(-2).map((total) => `$${total}`), shown.slice(-2));
  });
}

visitTest('the console says what an order withdraws, and its revert brings that back', {}, async (visit) => {
  const { page } = visit;
  await visit.subscribe('pro', { quantity: 5 });
  await order(visit.id, [{ type: 'change', plan_id: 'starter', quantity: 4 }]);
  await signIn(page, `/subscriptions/${visit.id}`);
  await control(page, 'New plan').selectOption('business');
  await shows(region(page, 'Preview'), 'waiting for 1 May 2025, will lose its change of plan. The rest of it goes ahead.');
  await commit(page);
  await shows(table(page, 'Waiting changes'), '360.00 USD');
  await shows(table(page, 'Rate plans'), '1 Apr 2025 – 1 May 2025');
  await shows(table(page, 'Rate plans'), 'since the change of 11 Apr 2025');

  await button(page, 'Revert').click();
  await shows(page.getByRole('dialog'), 'waiting for 1 May 2025, will');
  await button(page, 'Revert change').click();
  await shows(table(page, 'Waiting changes'), '40.00 USD');
});
