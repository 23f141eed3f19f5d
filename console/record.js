// A change's record as a reader needs it: the headline, the lines that add up to it, and the bills that follow.

import { date, moment } from './dates.js';
import { h, table } from './dom.js';
import { isZero, money, negated } from './money.js';
import { badge, changeTitle, counted, interval, planName } from './words.js';

export const BILLS_SHOWN = 4;

export function dueLabel(record) {
  return `${record.billing_started ? 'Due' : 'First bill'} on ${date(record.first_interval_starts)}`;
}

const isTaxed = (it) => !isZero(it.charge_tax_amount) || !isZero(it.credit_tax_amount);

/** @param {import('./subscription.js').Account} account */
export function recordHeading(record, { subscription, plans }) {
  const { currency } = record;
  const terms = record.to_plan_id && `${counted(record.quantity, 'seat')} at ${money(record.unit_amount, currency)} / ${interval(record)}`;
  const left = record.kind === 'subscription_ended' ? 'owed to the customer' : 'of credit carried forward';
  return h('div.headline',
    h('div',
      h('h3', changeTitle(record, plans), ' ', record.kind === 'plan_change' && badge(record.change_type)),
      h('p.muted', `Takes effect on ${moment(record.effective_at, subscription)}`),
      terms && h('p.muted', terms)),
    h('div.due',
      h('small', dueLabel(record), isTaxed(record) && ', before tax'),
      h('strong', money(record.first_billing_amount, currency)),
      !isZero(record.carry_forward) && h('small', `${money(negated(record.carry_forward), currency)} ${left}`)));
}

export const warnings = (record) => record.warnings.map((warning) => h('p.notice.waiting', warning));

/** What stands between the lines and the amount due, signed so that the column adds up. */
function adjustments(record) {
  const left = record.kind === 'subscription_ended' ? 'Credit owed to the customer' : 'Credit carried forward to later bills';
  return [
    record.credit_days_applied > 0 && [`Credit spent on ${counted(record.credit_days_applied, 'extra day')}`, record.credit_amount, 'bought'],
    ['Not due until the period ends', negated(record.deferred_amount)],
    ['Credit carried from earlier changes', record.opening_balance],
    [left, negated(record.carry_forward)],
  ].filter((row) => row && !isZero(row[1]));
}

export function ledger(record) {
  const [taxed, reversal] = [isTaxed(record), record.kind === 'reversal'];
  const row = ([text, amount, kind, tax]) => h('tr',
    h('td', h('div.line', h(`span.swatch.${kind ?? 'blank'}`), h('span', text))),
    taxed && h('td.number.muted', tax && money(tax)),
    h('td.number', money(amount)));
  const lines = record.lines.map(({ description, amount, kind, tax_amount: tax }) =>
    (kind === 'credit' ? [description, negated(amount), kind, negated(tax)] : [description, amount, kind, tax]));
  const [label, total] = reversal ? ['Refund', negated(record.refund_amount)] : [dueLabel(record), record.first_billing_amount];
  const column = (title) => h('th.number', { scope: 'col' }, title);
  return h('table.ledger', { 'aria-label': 'Lines' },
    h('thead', h('tr', h('th', { scope: 'col' }, 'Line'), taxed && column('Tax'), column(record.currency))),
    h('tbody', [...lines, ...(reversal ? [] : adjustments(record))].map(row)),
    h('tfoot', h('tr',
      h('th', { scope: 'row', colspan: taxed ? 2 : 1 }, label, taxed && ', before tax'), h('td.number', money(total)))));
}

/** @param {import('./subscription.js').Account} account */
export function billsTable(bills, { subscription, plans }) {
  if (bills.length === 0) return h('p.muted', 'There are no further bills.');
  const subject = (line) => (line.kind === 'credit' ? 'credit for ' : '') + planName(plans, line.plan_id);
  return table('Upcoming bills', [
    { title: 'Date', cell: (bill) => h('span.whole', date(bill.date)) },
    { title: 'For', cell: (bill) => [bill.lines.map(subject).join(', '), bill.includes_pending_change && h('small', 'with the scheduled change')] },
    { title: 'Credit left', number: true, cell: (bill) => money(negated(bill.carry_forward)) },
    { title: 'Due before tax', number: true, cell: (bill) => money(bill.amount_due, subscription.currency) },
  ], bills);
}
