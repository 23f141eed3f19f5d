// One subscription: where it stands, the form that changes it, and its history.

import { get, loadPlans, path } from './api.js';
import { changePanel } from './change-panel.js';
import { date, dateIn, moment } from './dates.js';
import { button, card, fill, h, pageHeading, stats, table, toast } from './dom.js';
import { cancelButton, historyCard, loadHistory } from './history.js';
import { isZero, money, negated } from './money.js';
import { problemNotice } from './problem.js';
import { BILLS_SHOWN } from './record.js';
import { badge, changeTitle, count, interval } from './words.js';

/**
 * @typedef {object} Account what the parts of this page share
 * @property {object} subscription
 * @property {Map<string, object>} plans
 * @property {boolean} isAdmin
 * @property {AbortSignal} signal
 * @property {(outcome: string) => Promise<void>} written reports a write, and draws the page again
 * @property {(draft: import('./change-panel.js').Draft) => Promise<void>} reload draws it again, keeping the form
 */

function standing(it) {
  const rate = (percent, name) => !isZero(percent) && `${percent}% ${name}`;
  const rates = [rate(it.discount_percent, 'discount'), rate(it.tax_percent, 'tax')].filter(Boolean);
  const since = { ended: ['Ended', it.ended_at], trialing: ['Trial ends', it.trial_end], future: ['Starts', it.start_date] };
  const [label, instant] = since[it.status] ?? ['Started', it.start_date];
  return stats([
    ['Next bill', it.next_billing_date ? money(it.next_billing_amount, it.currency) : 'None',
      it.next_billing_date && `on ${date(it.next_billing_date)}, before tax`],
    ['Credit balance', money(negated(it.balance), it.currency),
      it.status === 'ended' ? 'owed to the customer' : 'set against the next bills'],
    [label, dateIn(instant, it.timezone), `${it.timezone} time`],
    ['Proration', `By the ${it.proration_unit}`, rates.join(', ') || 'no discount or tax'],
  ]);
}

function ratePlans(subscription) {
  const { currency, add_ons: addOns } = subscription;
  const at = (instant) => h('span.whole', moment(instant, subscription));
  const terms = (it) => [
    it === subscription ? 'base plan' : 'add-on',
    it.billing_cycle === 'calendar' && 'calendar cycle',
    it.billing_timing === 'arrears' && 'in arrears',
    it.billing_cadence === 'ONETIME' && 'one time',
  ].filter(Boolean).join(', ');
  return table('Rate plans', [
    { title: 'Plan', cell: (it) => [h('strong', it.plan_name), ' ', h('span.muted', terms(it))] },
    { title: 'Current period', cell: (it) => [at(it.current_period_start), ' – ', at(it.current_period_end)] },
    { title: 'Seats', number: true, cell: (it) => count(it.quantity) },
    { title: 'Unit price', number: true, cell: (it) => money(it.unit_amount) },
    { title: 'Price', number: true, cell: (it) => `${money(it.period_amount, currency)} / ${interval(it)}` },
    { title: 'Value of the period', number: true, cell: (it) => money(it.current_period_paid) },
  ], [subscription, ...addOns]);
}

function pendingNotice(record, account) {
  const when = moment(record.effective_at, account.subscription);
  return h('div.notice.waiting.with-action',
    h('p', h('strong', `Scheduled for ${when}: `), changeTitle(record, account.plans)), cancelButton(record, account));
}

/** @param {import('./main.js').Visit} visit */
export async function subscriptionPage({ id, isAdmin, signal }) {
  const page = h('div.stack');

  async function draw(draft) {
    const [subscription, plans, changes, bills] = await Promise.all([
      get(path`/subscriptions/${id}`, { signal }),
      loadPlans(signal),
      loadHistory(id, signal),
      get(path`/subscriptions/${id}/upcoming`, { query: { limit: BILLS_SHOWN }, signal }),
    ]);
    const account = { subscription, plans, isAdmin, signal, written, reload };
    const pending = changes.data.find((record) => record.status === 'scheduled');
    fill(page,
      pageHeading(id, badge(subscription.status),
        subscription.customer_id && h('span.muted', `Customer ${subscription.customer_id}`)),
      pending && pendingNotice(pending, account),
      h('section.card', { 'aria-label': 'Standing' }, standing(subscription), ratePlans(subscription)),
      subscription.status !== 'ended' && card('Make a change', changePanel(account, bills.data, draft)),
      historyCard(changes, account));
  }

  async function reload(draft) {
    page.inert = true;
    try {
      await draw(draft);
    } catch (error) {
      // What is on the screen is known to be out of date, so it goes.
      fill(page, pageHeading(id), problemNotice(error), h('p', button('button', 'Try again', () => reload(draft))));
    }
    page.inert = false;
    page.querySelector('h1').focus();
  }

  function written(outcome) {
    toast(outcome);
    return reload();
  }

  await draw();
  return page;
}
