// A batch's rows, before and after, with the largest rises first.

import { get, path } from './api.js';
import { utcMoment } from './dates.js';
import { card, h } from './dom.js';
import { select } from './fields.js';
import { finder } from './finder.js';
import { isZero, money, negated, signedMoney } from './money.js';
import { badge, cause, counted, holder, perInterval, planName } from './words.js';

const OUTCOMES = [
  ['', 'All rows'],
  ['priced', 'Priced'],
  ['refused', 'Refused'],
  ['committed', 'Committed'],
  ['skipped', 'Skipped'],
];

/** A committed row says what has become of its change since. */
function outcome(row) {
  return [
    h(
      'div.badges',
      badge(row.change_status ?? row.outcome),
      row.moves_interval && h('span.badge.waiting', 'New interval'),
      row.moves_billing_day && h('span.badge.waiting', 'New billing day'),
      row.stacked && h('span.badge.waiting', 'On top of a waiting price'),
      row.displaced > 0 && h('span.badge.waiting', `Displaces ${counted(row.displaced, 'change')}`),
    ),
    row.code && h('small', `${cause(row.code)}: ${row.detail}`),
  ];
}

/** No bill exists yet for a row that waits, so its own figure is all that there is to show. */
function due({ due_now: cash, first_billing_amount: own, carry_forward: carried, not_billed: isNotBilled }) {
  if (!own) return null;
  if (isNotBilled) return h('small', 'Nothing until billing starts');
  const movesCash = cash && !isZero(cash);
  const label = movesCash
    ? `To ${cash.startsWith('-') ? 'give back' : 'collect'} at once, with any tax`
    : !isZero(own) && 'On its day, for this change alone, before tax';
  return [
    money(movesCash ? cash : own),
    label && h('small', label),
    !isZero(carried) && h('small', `${money(negated(carried))} of credit carried`),
  ];
}

/** @param {import('./main.js').Visit} visit */
export async function batchRows(visit, plans) {
  const terms = (it, currency) =>
    it && [
      perInterval(it.period_amount, currency, it),
      h('small', `${planName(plans, it.plan_id)}, ${counted(it.quantity, 'seat')}`),
    ];
  const { parts, refresh } = await finder(visit, {
    label: 'Rows',
    noun: 'row',
    filters: [
      select('Order', 'sort', [
        ['', 'Largest rise first'],
        ['subscription_id', 'By subscription'],
      ]),
      select('Outcome', 'outcome', OUTCOMES),
    ],
    columns: [
      { title: 'Subscription', cell: holder },
      { title: 'Takes effect', cell: (it) => it.effective_at && utcMoment(it.effective_at) },
      { title: 'Outcome', cell: outcome },
      { title: 'Before', number: true, cell: (it) => terms(it.before, it.currency) },
      { title: 'After', number: true, cell: (it) => terms(it.after, it.currency) },
      { title: 'Change a month', number: true, cell: (it) => it.mrr_change && h('strong', signedMoney(it.mrr_change)) },
      { title: 'Due', number: true, cell: due },
    ],
    load: (filters, cursor, signal) =>
      get(path`/batches/${visit.id}/rows`, { query: { sort: 'rise', ...filters, limit: 25, cursor }, signal }),
    empty: () => 'There are no such rows.',
  });
  return { element: card('Rows', parts), refresh };
}
