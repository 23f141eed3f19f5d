// A change's record as a reader needs it: the headline, the lines that add up to it, and who made it.

import { date, moment, timeIn } from './dates.js';
import { inform } from './dialog.js';
import { facts, h } from './dom.js';
import { ledger } from './ledger.js';
import { isZero, money, negated } from './money.js';
import { changeTitle } from './titles.js';
import { badge, capitalised, counted, perInterval } from './words.js';

const does = (record, type) => record.actions?.some((action) => action.type === type);
const ends = (record) => record.kind === 'subscription_ended' || does(record, 'end');
const isTaxed = (record) => !isZero(record.charge_tax_amount) || !isZero(record.credit_tax_amount);

export const waits = (record) => Date.parse(record.effective_at) > Date.parse(record.created_at);

/** The one amount to know about a record. @returns {[label: string, amount: string]} */
export function headlineAmount(record) {
  if (record.kind === 'reversal') return ['To give back', record.refund_amount];
  if (!isZero(record.paid_out_amount)) return ['To pay out', record.paid_out_amount];
  if (record.billing_started && !waits(record))
    return [`Due at once${isTaxed(record) ? ', with tax' : ''}`, record.due_now];
  const when = `${record.billing_started ? 'Due' : 'First bill'} on ${date(record.first_interval_starts)}`;
  return [when + (isTaxed(record) ? ', before tax' : ''), record.first_billing_amount];
}

/** @param {import('./subscription.js').Account} account */
export function recordHeading(record, { subscription, plans }) {
  const { currency } = record;
  const terms =
    record.to_plan_id &&
    (does(record, 'change') || does(record, 'add')) &&
    `${counted(record.quantity, 'seat')} at ${perInterval(record.unit_amount, currency, record)}`;
  const [label, amount] = headlineAmount(record);
  const left = ends(record) ? 'owed to the customer' : 'of credit carried forward';
  return h(
    'div.headline',
    h(
      'div',
      h('h3', changeTitle(record, plans), ' ', does(record, 'change') && badge(record.change_type)),
      h('p.muted', `Takes effect on ${moment(record.effective_at, subscription)}`),
      terms && h('p.muted', terms),
    ),
    h(
      'div.due',
      h('small', label),
      h('strong', money(amount, currency)),
      !isZero(record.carry_forward) && h('small', `${money(negated(record.carry_forward), currency)} ${left}`),
    ),
  );
}

export const warnings = (it) => it.warnings.map((warning) => h('p.notice.waiting', warning));

/** What a preview would do to the changes that wait. @param {import('./subscription.js').Account} account */
export function displacements(record, { subscription, plans, waiting }) {
  return record.displaces.map(({ change_id: id, outcome }) => {
    const other = waiting.find((it) => it.id === id);
    const name = other
      ? `“${changeTitle(other, plans)}”, waiting for ${moment(other.effective_at, subscription)},`
      : 'A waiting change';
    return h('p.notice.waiting', `${name} will be ${outcome === 'cancelled' ? 'cancelled' : 'priced again'}.`);
  });
}

export function recordLedger(record) {
  if (record.kind === 'reversal')
    return ledger(record, { adjustments: [], totals: [['Refund', negated(record.refund_amount)]] });
  const [label, amount] = headlineAmount(record);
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
    totals: [
      amount !== record.first_billing_amount && ['These lines, before tax', record.first_billing_amount],
      [label, amount],
    ],
  });
}

export function showRecord(record, plans, zone) {
  const at = (instant) => `${timeIn(instant, zone)} (${zone})`;
  inform(changeTitle(record, plans), [
    warnings(record),
    recordLedger(record),
    facts([
      ['Takes effect', at(record.effective_at)],
      ['Credit balance after it', money(negated(record.carry_forward), record.currency)],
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
