// A change's record as a reader needs it: the headline, the lines that add up to it, and who made it.

import { billLedger } from './bill.js';
import { cashOf, firstBill, waits } from './cash.js';
import { moment, timeIn } from './dates.js';
import { inform } from './dialog.js';
import { facts, h } from './dom.js';
import { ledger } from './ledger.js';
import { isZero, money, negated } from './money.js';
import { changeTitle } from './titles.js';
import { badge, capitalised, counted, perInterval } from './words.js';

const does = (record, type) => record.actions?.some((action) => action.type === type);
const ends = (record) => record.kind === 'subscription_ended' || does(record, 'end');

/** @typedef {import('./cash.js').Bills} Bills */

function termsOf(record) {
  if (!record.to_plan_id || !(does(record, 'change') || does(record, 'add'))) return null;
  return `${counted(record.quantity, 'seat')} at ${perInterval(record.unit_amount, record.currency, record)}`;
}

/** The cash that it moves, and the credit that it leaves. @param {Bills} bills as `cashOf` takes them */
export function dueFigure(record, bills, note) {
  const { label, amount, bill } = cashOf(record, bills);
  if (!amount) return h('div.due', h('p', label));
  const { carry_forward: carried, net_tax_amount: tax } = bill ?? record;
  const left = ends(record) ? 'owed to the customer' : 'of credit carried forward';
  return h(
    'div.due',
    h('small', label),
    h('strong', money(amount, record.currency)),
    (bill || record.billing_started) &&
      !isZero(carried) &&
      h('small', `${money(negated(carried), record.currency)} ${left}${isZero(tax) ? '' : ', before tax'}`),
    note && h('small', note),
  );
}

/** A preview's. @param {Bills} upcoming @param {import('./subscription.js').Account} account */
export function recordHeading(record, upcoming, { subscription, plans }) {
  const terms = termsOf(record);
  const next = !waits(record) && firstBill(record, upcoming);
  return h(
    'div.headline',
    h(
      'div',
      h('h3', changeTitle(record, plans), ' ', does(record, 'change') && badge(record.change_type)),
      h('p.muted', `Takes effect on ${moment(record.effective_at, subscription)}`),
      terms && h('p.muted', terms),
    ),
    dueFigure(record, upcoming, next?.amount && `${next.label}: ${money(next.amount, record.currency)}`),
  );
}

export const warnings = (it) => it.warnings.map((warning) => h('p.notice.waiting', warning));

const STATEMENTS = {
  plan: 'its change of plan',
  interval: 'its change of interval',
  seats: 'its change of seats',
  pause: 'its pause',
  resume: 'its day of resuming',
};

function fate({ outcome, withdrawn = [] }) {
  if (outcome === 'cancelled') return 'will be cancelled';
  if (withdrawn.length === 0) return 'will be priced again';
  const lost = new Intl.ListFormat('en').format(withdrawn.map((statement) => STATEMENTS[statement]));
  return `will lose ${lost}. The rest of it goes ahead`;
}

/** What a preview would do to the changes that wait. @param {import('./subscription.js').Account} account */
export function displacements(record, { subscription, plans, waiting }) {
  return record.displaces.map((displaced) => {
    const other = waiting.find((it) => it.id === displaced.change_id);
    const name = other
      ? `“${changeTitle(other, plans)}”, waiting for ${moment(other.effective_at, subscription)},`
      : 'A waiting change';
    return h('p.notice.waiting', `${name} ${fate(displaced)}.`);
  });
}

/** The lines behind the cash that it moves. @param {Bills} bills as `cashOf` takes them */
export function recordLedger(record, bills) {
  const { label, amount, bill } = cashOf(record, bills);
  if (bill) return billLedger(bill, record.currency);
  // Before billing starts, a record's lines are a forecast that a later change replaces.
  if (!amount || !record.billing_started || record.lines.length === 0) return null;
  const days = record.credit_days_applied;
  return ledger(record, {
    adjustments: [
      days > 0 && [`Credit spent on ${counted(days, 'extra day')}`, record.credit_amount, 'bought'],
      ['Not due until the period ends', negated(record.deferred_amount)],
      ['Credit carried from earlier changes', record.opening_balance],
      [
        ends(record) ? 'Credit owed to the customer' : 'Credit carried forward to later bills',
        negated(record.carry_forward),
      ],
    ],
    total: [label, amount],
  });
}

/** @param {Bills} bills as `cashOf` takes them */
export function showRecord(record, bills, plans, zone) {
  const terms = termsOf(record);
  const at = (instant) => `${timeIn(instant, zone)} (${zone})`;
  inform(changeTitle(record, plans), [
    h('div.headline.alone', dueFigure(record, bills)),
    warnings(record),
    recordLedger(record, bills),
    facts([
      ['Takes effect', at(record.effective_at)],
      terms && ['Terms', terms],
      ['Record', h('code', record.id)],
      ['Made by', `${record.created_by}, ${at(record.created_at)}`],
      record.closed_at && [
        capitalised(record.status),
        [record.closed_by, at(record.closed_at)].filter(Boolean).join(', '),
      ],
      record.batch_id && ['Batch', h('a', { href: `#/batches/${record.batch_id}` }, record.batch_id)],
      ...Object.entries(record.metadata),
    ]),
  ]);
}
