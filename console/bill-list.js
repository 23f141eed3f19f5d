// The bills of all subscriptions, newest first.

import { get, loadPlans } from './api.js';
import { REASONS, billSubject, showBill } from './bill.js';
import { date, utcStart } from './dates.js';
import { button, h, pageHeading, whole } from './dom.js';
import { dateInput } from './fields.js';
import { finder } from './finder.js';
import { money } from './money.js';
import { holder } from './words.js';

function load({ from, until }, cursor, signal) {
  return get('/bills', {
    query: { order: 'newest', due_from: utcStart(from), due_before: utcStart(until, 1), limit: 50, cursor },
    signal,
  });
}

/** @param {import('./main.js').Visit} visit */
export async function billListPage(visit) {
  const plans = await loadPlans(visit.signal);
  const { parts } = await finder(visit, {
    label: 'Bills',
    noun: 'bill',
    filters: [dateInput('Due from (UTC)', 'from'), dateInput('Due until (UTC)', 'until')],
    columns: [
      { title: 'Subscription', cell: holder },
      { title: 'Date', cell: (it) => whole(date(it.date)) },
      { title: 'For', cell: (it) => [REASONS[it.reason], h('small', billSubject(it, plans))] },
      { title: 'Tax', number: true, cell: (it) => money(it.net_tax_amount) },
      { title: 'Total', number: true, cell: (it) => h('strong', money(it.total, it.currency)) },
      { title: 'Actions', number: true, cell: (it) => button('button.small', 'Details', () => showBill(it)) },
    ],
    load,
    empty: ({ from, until }) =>
      from || until ? 'No bill falls on those days.' : 'No bills yet. One is issued at each start, renewal and change.',
  });
  return [pageHeading('Bills'), h('div.card', parts)];
}
