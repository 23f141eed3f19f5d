// Records, orders and batches in a few words.

import { date, utcMoment } from './dates.js';
import { money } from './money.js';
import { capitalised, counted, interval, planName } from './words.js';

const listed = (parts) => parts.filter(Boolean).join(', ');
const day = (moment) => (moment.includes('T') ? utcMoment(moment) : date(moment));

export function discountText({ percent, amount, periods, ends_at: end }, currency, when = day) {
  const size = percent ? `${percent}%` : money(amount, currency);
  return `${size} off${periods ? ` for ${counted(periods, 'period')}` : end ? ` until ${when(end)}` : ''}`;
}

function changeText(action, plans, from) {
  const percent = action.price_change_percent?.toString();
  const terms = listed([
    action.quantity && counted(action.quantity, 'seat'),
    action.billing_period && `billed every ${interval(action)}`,
    percent && `price ${percent.startsWith('-') ? percent.replace('-', '−') : `+${percent}`}%`,
    action.unit_amount && `${money(action.unit_amount)} a seat`,
    action.catalog_price && 'at the catalog price',
    action.billing_anchor && `billed from ${day(action.billing_anchor)}`,
  ]);
  const to = action.plan_id && planName(plans, action.plan_id);
  if (to && to !== from) return listed([from ? `${from} → ${to}` : `move to ${to}`, terms]);
  return from ? `${from}: ${terms || 'new terms'}` : terms || 'new terms';
}

/** @param {string} [from] the name of the plan that the action touches, where it is known */
function actionText(action, plans, from) {
  const texts = {
    change: () => changeText(action, plans, from),
    add: () => `add ${planName(plans, action.plan_id)}`,
    remove: () => `remove ${from ?? 'an add-on'}`,
    end: () => 'end the subscription',
    pause: () => (action.resume_at ? `pause until ${day(action.resume_at)}` : 'pause'),
    resume: () => 'resume',
    set_paid: () => `record ${money(action.amount)} as paid`,
    pay_out: () => 'pay out the credit',
    set_terms: () =>
      listed([
        action.discount ? discountText(action.discount) : action.discount === null && 'no discount',
        action.tax_percent && `${action.tax_percent}% tax`,
        action.trial_end && `trial until ${day(action.trial_end)}`,
      ]),
  };
  return texts[action.type]?.() || 'new terms';
}

function orderTitle(actions, plans, from) {
  const named = (action) => action.product_rate_plan_id && planName(plans, action.product_rate_plan_id);
  return capitalised(
    actions.map((action, index) => actionText(action, plans, named(action) ?? (index === 0 ? from : null))).join('; '),
  );
}

export function changeTitle(record, plans) {
  const [from, to] = [record.from_plan_id, record.to_plan_id].map((id) => id && planName(plans, id));
  if (record.kind === 'order' && record.actions.length > 0) return orderTitle(record.actions, plans, from);
  const move = record.from_plan_id === record.to_plan_id ? `New terms on ${to}` : `${from} → ${to}`;
  return {
    plan_change: move,
    order: 'An order that no longer applies',
    add_on_added: `Add ${to}`,
    add_on_removed: `Remove ${from}`,
    subscription_ended: 'End the subscription',
    reversal: from && to && from !== to ? `Reversal: ${move}` : 'Reversal',
  }[record.kind];
}

export function batchTitle({ filter, change, order }, plans) {
  const from = filter.plan_id ? planName(plans, filter.plan_id) : 'Any plan';
  if (change) return `${from} → ${planName(plans, change.target_plan_id)}`;
  return order.actions[0].type === 'change'
    ? orderTitle(order.actions, plans, from)
    : `${from}: ${orderTitle(order.actions, plans)}`;
}

function timingText({ change_at: timing, effective_date: on, not_before: from }) {
  if (from) return `at each subscription's first renewal on or after ${day(from)}`;
  if (on) return `on ${day(on)}`;
  return (
    { immediate: 'at once', end_of_period: 'at the end of each period' }[timing] ??
    'at once for a step up, else at the end of the period'
  );
}

/** What a batch's title leaves unsaid. Options at their defaults are left out. */
export function batchTerms({ change, order }) {
  const request = change ?? order;
  const stated = change ? [change] : order.actions;
  const any = (name, value) => stated.some((it) => it[name] === value);
  const price = change?.new_product_rate_plan?.unit_amount;
  return [
    `Takes effect ${timingText(request)}`,
    change && `billed every ${interval(change)}`,
    change?.quantity && counted(change.quantity, 'seat'),
    price && `at a unit price of ${price}`,
    stated.some((it) => it.product_rate_plan_id) && 'also where the plan is an add-on',
    any('billing_cycle', 'calendar') && 'calendar cycle',
    any('billing_cadence', 'ONETIME') && 'one period, then it ends',
    any('anchor', 'keep') && 'billing day kept',
    order && any('anchor', 'reset') && 'a new period starts',
    any('prorate', 'period') && 'credit buys days',
    request.proration_behavior === 'none' && 'unused time is given up',
    request.round &&
      request.round !== (change ? 'up' : 'half_up') &&
      `credit rounded ${request.round.replace('_', ' ')}`,
    request.sub_type && `counts as ${request.sub_type}`,
    request.replace_pending && 'replaces scheduled changes',
    request.end_trial && 'ends trials',
  ]
    .filter(Boolean)
    .join(' · ');
}

/** The service leaves an expired batch `ready`, and refuses its commit. */
export function batchStatus({ status, expires_at: expiry }, now) {
  return status === 'ready' && expiry && Date.parse(expiry) <= Date.parse(now) ? 'expired' : status;
}
