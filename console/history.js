// A subscription's bills and changes in one list, newest first.

import { get, path } from './api.js';
import { REASONS, billSubject, showBill } from './bill.js';
import { cashCell, cashOf } from './cash.js';
import { moment } from './dates.js';
import { button, card, fill, h, table, whole } from './dom.js';
import { money } from './money.js';
import { problemNotice } from './problem.js';
import { revertButton } from './record-buttons.js';
import { showRecord } from './record.js';
import { changeTitle } from './titles.js';
import { badge } from './words.js';

/** @param {'bills' | 'changes'} list */
export function loadHistory(id, list, signal, cursor) {
  return get(path`/subscriptions/${id}/${list}`, { query: { limit: 25, cursor }, signal });
}

/** @param {import('./subscription.js').Account} account */
function billEntry(bill, { plans }) {
  return {
    at: bill.due_at,
    what: [REASONS[bill.reason], h('small', billSubject(bill, plans))],
    status: 'bill',
    amount: h('strong', money(bill.total, bill.currency)),
    actions: button('button.small', 'Details', () => showBill(bill)),
  };
}

/** @param {import('./cash.js').Bills} issued @param {import('./subscription.js').Account} account */
function changeEntry(record, issued, account) {
  const { subscription, plans, changes, bills } = account;
  const tookEffect = record.status === 'applied' || record.status === 'reverted';
  const [latest] = changes.data
    .filter((it) => it.status === 'applied' && it.kind !== 'reversal')
    .sort((one, other) => other.effective_at.localeCompare(one.effective_at));
  const renewed = bills.data.some(
    (bill) => bill.reason === 'renewal' && bill.due_at > record.effective_at && bill.due_at > record.created_at,
  );
  return {
    at: tookEffect ? record.effective_at : (record.closed_at ?? record.created_at),
    what: [changeTitle(record, plans), h('small', `by ${record.created_by}`, record.batch_id && ', in a batch')],
    status: record.status,
    amount: cashCell(cashOf(record, issued), record.currency, record.status === 'applied' ? 'span.muted' : 's.muted'),
    actions: [
      record === latest && !renewed && !subscription.held_change_id && revertButton(record, account),
      button('button.small', 'Details', () => showRecord(record, issued, plans, subscription.timezone)),
    ],
  };
}

/** @param {import('./subscription.js').Account} account */
export function historyCard(account) {
  const { subscription, signal } = account;
  const lists = { bills: { ...account.bills }, changes: { ...account.changes } };
  const [shown, failure] = [h('div', { tabindex: -1 }), h('div')];
  const columns = [
    { title: 'Date', cell: (it) => whole(moment(it.at, subscription)) },
    { title: 'What', cell: (it) => it.what },
    { title: 'Status', cell: (it) => badge(it.status) },
    { title: 'Amount', number: true, cell: (it) => it.amount },
    { title: 'Actions', number: true, cell: (it) => h('div.actions', it.actions) },
  ];

  function draw() {
    const { bills, changes } = lists;
    // Before the oldest entry of a list that has more, the other list alone would hide a gap.
    const horizons = [
      bills.next_cursor && bills.data.at(-1).due_at,
      changes.next_cursor && changes.data.at(-1).created_at,
    ];
    const isPast = (record) => record.status !== 'scheduled' && record.status !== 'held';
    const issued = { data: bills.data, isComplete: !bills.next_cursor };
    const entries = [
      ...changes.data.filter(isPast).map((it) => changeEntry(it, issued, account)),
      ...bills.data.map((it) => billEntry(it, account)),
    ]
      .filter(({ at }) => horizons.every((horizon) => !horizon || at >= horizon))
      .sort((one, other) => other.at.localeCompare(one.at));
    more.hidden = !horizons.some(Boolean);
    fill(
      shown,
      entries.length > 0 ? table('History', columns, entries) : more.hidden && h('p.empty', 'No bills or changes yet.'),
    );
  }

  const more = button('button.more', 'Show earlier', async () => {
    try {
      for (const [name, list] of Object.entries(lists).filter(([, it]) => it.next_cursor)) {
        const page = await loadHistory(subscription.id, name, signal, list.next_cursor);
        lists[name] = { ...page, data: [...list.data, ...page.data] };
      }
      fill(failure);
      draw();
      if (more.hidden) shown.focus({ preventScroll: true });
    } catch (error) {
      fill(failure, problemNotice(error));
    }
  });

  draw();
  return card('History', shown, failure, more);
}
