// Bills: one in full, and those that are coming.

import { date } from './dates.js';
import { inform } from './dialog.js';
import { facts, h, table, whole } from './dom.js';
import { ledger } from './ledger.js';
import { money, negated } from './money.js';
import { planName, subscriptionLink } from './words.js';

export const REASONS = {
  start: 'First bill',
  renewal: 'Renewal',
  change: 'Change',
  reversal: 'Reversal',
  pay_out: 'Pay-out',
};

export function billSubject({ lines }, plans) {
  const subject = (line) => planName(plans, line.plan_id) + (line.kind === 'credit' ? ' (credit)' : '');
  return [...new Set(lines.filter((line) => line.kind !== 'pay_out').map(subject))].join(', ');
}

export const billLedger = (bill, currency = bill.currency) =>
  ledger(
    { ...bill, currency },
    {
      adjustments: [
        ['Credit carried from earlier', bill.opening_balance],
        ['Credit carried forward', negated(bill.carry_forward)],
      ],
      subtotal: bill.amount_due,
      total: [bill.total.startsWith('-') ? 'Total, to the customer' : 'Total', bill.total],
    },
  );

export function showBill(bill) {
  inform(`${REASONS[bill.reason]} of ${date(bill.date)}`, [
    billLedger(bill),
    facts([
      ['Subscription', subscriptionLink(bill.subscription_id)],
      bill.customer_id && ['Customer', bill.customer_id],
      ['Bill', h('code', bill.id)],
      bill.change_id && ['Change', h('code', bill.change_id)],
    ]),
  ]);
}

/** @param {import('./subscription.js').Account} account */
export function upcomingTable(bills, { subscription, plans }) {
  if (bills.length === 0) return h('p.muted', 'There are no further bills.');
  return table(
    'Upcoming bills',
    [
      { title: 'Date', cell: (bill) => whole(date(bill.date)) },
      {
        title: 'For',
        cell: (bill) => [billSubject(bill, plans), bill.includes_pending_change && h('small', 'with a waiting change')],
      },
      { title: 'Credit left', number: true, cell: (bill) => money(negated(bill.carry_forward)) },
      { title: 'Total', number: true, cell: (bill) => money(bill.total, subscription.currency) },
    ],
    bills,
  );
}
