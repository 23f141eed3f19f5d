// The picker, in the example shop and on its own. The demo's plans cost 10.00, 30.00 and 90.00 a month, or ten times
// that a year. With 20 of 30 days left, a credit is two thirds rounded up, and a charge two thirds rounded half up.

import assert from 'node:assert/strict';
import { rows, shows, visitTest, WIDTHS } from './picker-support.js';
import { api, setClock } from './support.js';

const invoices = (visit) => rows(visit.page.getByRole('table', { name: 'Invoices' }))
  .then((found) => found.map((row) => row.replace(/^INV-\d+ /, '')));

for (const [width, viewport] of Object.entries(WIDTHS)) {
  const shopTest = (name, body) => visitTest(`${width}: ${name}`, { viewport }, body);

  shopTest('an upgrade waits for its payment, and is invoiced once', async (visit) => {
    await visit.open('starter');
    assert.deepEqual(await rows(visit.summary), ['Next bill $10.00 on May 1, 2025']);
    assert.deepEqual(await rows(visit.card('Pro')), ['Starts Right away', 'Due today $13.33', 'Next bill $30.00 on May 1, 2025']);
    await visit.check('plans');

    await visit.press('Choose Pro');
    assert.deepEqual(await rows(visit.review), [
      'Unused time on Starter Apr 11 – May 1, 2025 · 20 of 30 days -$6.67',
      'Pro Apr 11 – May 1, 2025 · 20 of 30 days $20.00',
      'Due today $13.33',
      'Next bill · May 1, 2025 $30.00',
    ]);
    await visit.check('review');

    await visit.press('Continue to payment');
    await visit.button('Pay $13.33').waitFor();
    await visit.check('payment');
    assert.deepEqual([(await visit.subscription()).plan_id, await visit.statuses(), await visit.billTotals()], ['starter', ['held'], []]);

    await visit.press('Pay $13.33');
    await visit.told('status', 'You are now on Pro (Monthly, 1 seat).');
    await shows(visit.card('Pro'), 'Current plan');
    assert.deepEqual(await invoices(visit), ['Apr 11, 2025 Plan change $13.33']);
    await visit.check('paid');
    const [change] = await visit.changes();
    assert.deepEqual([change.status, change.to_plan_id, await visit.billTotals()], ['applied', 'pro', ['13.33']]);
    const [invoice] = await visit.page.evaluate(() => fetch(`/api/invoices${location.search}`).then((answer) => answer.json()));
    assert.equal(invoice.payment_id, change.metadata.payment_id, 'the bill is not charged a second time');
  });

  shopTest('a declined card changes nothing, and the customer can try again', async (visit) => {
    await visit.open('starter');
    await visit.press('Choose Business');
    await visit.press('Continue to payment');
    await visit.page.getByLabel('Card ending in 0002').check();
    await visit.press('Pay $53.33');
    await visit.told('alert', 'Your card was declined');
    await shows(visit.card('Starter'), 'Current plan');
    await visit.check('declined');
    assert.deepEqual([await visit.statuses(), await visit.billTotals()], [['cancelled'], []]);

    await visit.press('Choose Business');
    await visit.press('Continue to payment');
    await visit.page.getByLabel('Card ending in 4242').check();
    await visit.press('Pay $53.33');
    await visit.told('status', 'You are now on Business');
    assert.deepEqual(await visit.billTotals(), ['53.33']);
  });

  shopTest('a downgrade waits for the end of the period, and can be undone', async (visit) => {
    await visit.open('pro');
    await visit.press('Choose Starter');
    await shows(visit.review, 'You keep your current plan until May 1, 2025.');
    assert.deepEqual(await rows(visit.review), ['Due today $0.00', 'Next bill · May 1, 2025 $10.00']);
    await visit.press('Confirm change');
    await visit.told('status', 'Your change is scheduled.');
    await visit.page.reload();
    await shows(visit.picker, 'Your plan changes to Starter (Monthly, 1 seat) on May 1, 2025.');
    await shows(visit.card('Starter'), 'Scheduled');
    assert.deepEqual(await rows(visit.summary), ['Next bill $10.00 on May 1, 2025']);
    await visit.check('waiting');
    assert.deepEqual(await visit.statuses(), ['scheduled']);

    await visit.press('Undo');
    await visit.told('status', 'The change is cancelled.');
    assert.deepEqual(await rows(visit.summary), ['Next bill $30.00 on May 1, 2025']);
    await visit.check('undone');
    assert.deepEqual([await visit.statuses(), await visit.billTotals()], [['cancelled'], []]);
  });

  shopTest('an expired token is replaced without the customer noticing', async (visit) => {
    await visit.open('pro');
    await visit.press('Choose Starter');
    // The shop's tokens last 15 minutes, and a quote 30.
    await setClock('2025-04-11T10:20:00Z');
    const refused = visit.page.waitForResponse((response) => response.status() === 401);
    await visit.press('Confirm change');
    await refused;
    await visit.told('status', 'Your change is scheduled.');
    await visit.check('renewed');
    assert.deepEqual(await visit.statuses(), ['scheduled']);
  });

  shopTest('a stale quote is priced again, and waits for a second confirmation', async (visit) => {
    await visit.open('starter');
    await visit.press('Choose Pro');
    await setClock('2025-04-16T10:00:00Z');
    await visit.press('Continue to payment');
    await shows(visit.review.getByRole('alert'), 'These amounts were out of date');
    // Half of April is left: 15.00 less 5.00.
    assert.equal((await rows(visit.review))[2], 'Due today $10.00');
    await visit.check('stale');
    assert.deepEqual(await visit.statuses(), []);

    await visit.press('Continue to payment');
    await visit.press('Pay $10.00');
    await visit.told('status', 'You are now on Pro');
    assert.deepEqual(await visit.billTotals(), ['10.00']);
  });
}

visitTest('a hold outlives the page, and the customer can release it', {}, async (visit) => {
  await visit.open('starter');
  await visit.press('Choose Pro');
  await visit.press('Continue to payment');
  await visit.press('Not now');
  await visit.page.reload();
  await shows(visit.picker, 'Your change to Pro is waiting for a payment of $13.33.');
  await visit.check('held');
  await visit.press('Cancel change');
  await visit.button('Choose Pro').waitFor();
  assert.deepEqual(await visit.statuses(), ['cancelled']);
});

visitTest('a hold that has expired is not paid for', {}, async (visit) => {
  await visit.open('starter');
  await visit.press('Choose Pro');
  await visit.press('Continue to payment');
  await visit.button('Pay $13.33').waitFor();
  await setClock('2025-04-12T10:00:00Z');
  await visit.press('Pay $13.33');
  await visit.told('alert', 'This offer has run out');
  assert.deepEqual([await visit.statuses(), await visit.billTotals()], [['expired'], []]);
});

visitTest('seats and the interval are chosen by keyboard alone, and tax is its own row', {}, async (visit) => {
  await visit.subscribe('pro', { quantity: 3, tax_percent: '20' });
  await visit.openBare({});
  const { keyboard } = visit.page;
  const keys = async (...names) => { for (const name of names) await keyboard.press(name); };

  // A year costs 10 months: 16.7% less, which is not rounded up.
  await shows(visit.picker.getByRole('radiogroup'), 'Save 16%');
  await keys('Tab', 'ArrowRight', 'Tab', 'Tab', 'Tab', 'Enter', 'Enter');
  await shows(visit.card('Pro'), 'per year · 5 seats · plus tax');
  await visit.settled();
  await keys('Tab', 'Tab', 'Enter');
  await visit.review.waitFor();
  await keys('Escape');
  await visit.review.waitFor({ state: 'hidden' });
  await keys('Enter');
  assert.deepEqual(await rows(visit.review), [
    'Unused time on Pro × 3 Apr 11 – May 1, 2025 · 20 of 30 days -$60.00',
    'Pro × 5 Apr 11, 2025 – Apr 11, 2026 $1,500.00',
    'Tax $288.00',
    'Due today $1,728.00',
    'Next bill · Apr 11, 2026 $1,800.00',
  ]);
  await keys('Tab', 'Enter');
  await visit.told('status', 'You are now on Pro (Annual, 5 seats).');
  await shows(visit.picker.locator(':focus'), 'You are now on Pro');
  assert.deepEqual(await visit.billTotals(), ['1728.00']);
});

visitTest('a review that has just closed opens again for a choice, and not for a refresh', {}, async (visit) => {
  await visit.subscribe('starter');
  await visit.openBare({});
  await visit.press('Choose Pro');
  // Each acts between the closing and its event, which comes a frame later.
  const isOpenAfter = (act) => visit.picker.evaluate(async (picker, act) => {
    const dialog = picker.shadowRoot.querySelector('dialog');
    const closed = new Promise((resolve) => dialog.addEventListener('close', resolve, { once: true }));
    dialog.close();
    if (act === 'choose') picker.shadowRoot.activeElement.click();
    else picker.refresh();
    await closed;
    return dialog.open;
  }, act);
  assert.equal(await isOpenAfter('choose'), true);
  assert.equal(await isOpenAfter('refresh'), false);
});

visitTest('carried credit is shown, and explains a smaller total', {}, async (visit) => {
  await visit.subscribe('pro');
  // Staff move it down at once: 20.00 of credit, less a charge of 6.67.
  await api('POST', `/subscriptions/${visit.id}/orders`, { actions: [{ type: 'change', plan_id: 'starter' }], change_at: 'immediate' });
  await visit.openBare({});
  assert.deepEqual(await rows(visit.summary), ['Credit $13.33', 'Next bill $0.00 on May 1, 2025']);
  await visit.press('Choose Business');
  assert.deepEqual((await rows(visit.review)).slice(2, 4), ['Paid from your credit -$13.33', 'Due today $40.00']);
});

visitTest('add-ons are named, since the next bill includes them', {}, async (visit) => {
  await visit.open('starter', { add_ons: [{ plan_id: 'storage', quantity: 4 }] });
  await shows(visit.summary, 'Plus Extra storage × 4: $20 per month');
  assert.deepEqual(await rows(visit.summary), ['Next bill $30.00 on May 1, 2025']);
});

visitTest('a change in a trial needs no payment', {}, async (visit) => {
  await visit.open('starter', { trial_end: '2025-04-20' });
  await shows(visit.summary, 'Trial until Apr 20, 2025');
  await visit.press('Choose Pro');
  assert.deepEqual(await rows(visit.review), ['Due today $0.00', 'Next bill · Apr 20, 2025 $30.00']);
  await visit.press('Confirm change');
  await visit.told('status', 'You are now on Pro');
});

visitTest('an order whose answer is lost is applied once', {}, async (visit) => {
  await visit.subscribe('starter');
  await visit.openBare({});
  await visit.page.route('**/orders', (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await visit.press('Choose Pro');
  await visit.press('Confirm change');
  await shows(visit.review.getByRole('alert'), 'Something went wrong.');
  await visit.press('Confirm change');
  await visit.told('status', 'You are now on Pro');
  assert.deepEqual([await visit.statuses(), await visit.billTotals()], [['applied'], ['13.33']]);
});

visitTest('without getToken, the page hears that the token has expired and can set another', {}, async (visit) => {
  await visit.subscribe('starter');
  await visit.openBare({ expires_in: 60 });
  await visit.picker.evaluate((picker) => {
    globalThis.expiry = new Promise((heard) => picker.addEventListener('planshift-token-expired', (event) => heard(event.detail)));
  });
  await setClock('2025-04-11T10:02:00Z');
  await visit.press('Add a seat');
  await visit.told('alert', 'Your session has expired.');
  assert.equal((await visit.page.evaluate(() => globalThis.expiry)).code, 'unauthorized');
  await visit.check('expired');

  await visit.picker.evaluate((picker, token) => picker.setAttribute('token', token), await visit.token({}));
  await visit.button('Change to 2 seats').waitFor();
  assert.deepEqual((await visit.picker.getByRole('alert').allInnerTexts()).join(''), '');
});

visitTest('nothing is offered that the token may not do', {}, async (visit) => {
  await visit.subscribe('starter');
  await api('POST', `/subscriptions/${visit.id}/orders`, { actions: [{ type: 'change', unit_amount: '9.00' }], change_at: 'end_of_period' });
  await visit.openBare({}, 'hide-seats');
  await shows(visit.picker, 'on May 1, 2025.');
  assert.deepEqual(await visit.picker.getByRole('button').allInnerTexts(), ['Choose Pro', 'Choose Business']);

  await visit.picker.evaluate((picker, token) => { picker.token = token; }, await visit.token({ access: 'preview' }));
  await visit.button('Choose Pro').waitFor({ state: 'detached' });
  await shows(visit.card('Pro'), '$13.33');
  assert.equal(await visit.picker.getByRole('button').count(), 0);
});

visitTest('formats are the browser\'s, and words and colours the host\'s', { locale: 'de-DE' }, async (visit) => {
  await visit.subscribe('starter', { currency: 'EUR', timezone: 'Europe/Berlin', tax_percent: '25', tax_inclusive: true });
  await visit.openBare({});
  await visit.picker.evaluate((picker) => {
    picker.words = { choose: '{plan} wählen', dueToday: 'Heute fällig' };
    picker.style.setProperty('--planshift-accent', 'rgb(120, 0, 60)');
  });
  assert.equal(await visit.button('Pro wählen').evaluate((button) => getComputedStyle(button).backgroundColor), 'rgb(120, 0, 60)');
  await visit.press('Pro wählen');
  // Whether a span repeats its year depends on the browser's version.
  assert.deepEqual((await rows(visit.review)).map((row) => row.replace('.2025 –', '. –')), [
    'Unused time on Starter 11.04. – 01.05.2025 · 20 of 30 days -6,67 €',
    'Pro 11.04. – 01.05.2025 · 20 of 30 days 20,00 €',
    'Heute fällig 13,33 €',
    'Next bill · 01.05.2025 30,00 €',
  ]);
});

visitTest('a plan\'s name is text, and an amount keeps every digit', { viewport: WIDTHS.phone }, async (visit) => {
  // Browsers write dinars without decimals, and ISO 4217 gives them three. No other test sees plans in this currency.
  const name = `<b>Gold</b> & {plan} $& ${'W'.repeat(60)}`;
  const plan = (id, name, amount) =>
    api('POST', '/plans', { id, name, self_serve: true, prices: [{ currency: 'IQD', billing_period: 'MONTHLY', amount }] });
  await plan('small', 'Small', '1.500');
  await plan('gold', name, '999999999999.999');
  await visit.subscribe('small', { currency: 'IQD' });
  await visit.openBare({});
  await shows(visit.card(name), 'IQD 999,999,999,999.999');
  await visit.check('long');
  await visit.press(`Choose ${name}`);
  assert.equal(await visit.review.getByRole('heading').innerText(), `Change to ${name}`);
  assert.equal(await visit.picker.locator('b').count(), 0);
});
