// A subscription's changes, and undoing them.

import { get, path, write } from './api.js';
import { moment, timeIn } from './dates.js';
import { confirm, inform } from './dialog.js';
import { button, card, h } from './dom.js';
import { isZero, money, negated } from './money.js';
import { pagedTable } from './paging.js';
import { ledger, warnings } from './record.js';
import { badge, capitalised, changeTitle, counted } from './words.js';

export function loadHistory(id, signal, cursor) {
  return get(path`/subscriptions/${id}/changes`, { query: { limit: 25, cursor }, signal });
}

/** @param {import('./subscription.js').Account} account */
export function cancelButton(record, { subscription, plans, isAdmin, written }) {
  return button('button.small', 'Cancel change', async () => {
    const cancelled = await confirm({
      title: 'Cancel the scheduled change?',
      body: h('p', h('strong', changeTitle(record, plans)),
        ` will not take effect on ${moment(record.effective_at, subscription)}. The subscription renews as it is.`),
      action: 'Cancel change',
      danger: true,
      run: () => write(path`/changes/${record.id}/cancel`),
    });
    if (cancelled) await written('The scheduled change is cancelled.');
  }, { disabled: !isAdmin });
}

function revertButton(record, { plans, isAdmin, written }) {
  const paid = record.billing_started && !isZero(record.first_billing_amount);
  return button('button.small', 'Revert', async () => {
    const reverted = await confirm({
      title: 'Revert this change?',
      body: [
        h('p', h('strong', changeTitle(record, plans)), ' is undone: plan, billing day and balance are as before.'),
        h('p', paid
          ? `A compensating record shows the ${money(record.first_billing_amount, record.currency)} to give back, before tax.`
          : 'Nothing fell due, so there is nothing to give back.'),
      ],
      action: 'Revert change',
      danger: true,
      run: () => write(path`/changes/${record.id}/revert`),
    });
    if (reverted) await written('The change is reverted.');
  }, { disabled: !isAdmin });
}

function showRecord(record, { subscription, plans }) {
  const by = (name, instant) => `${name}, ${timeIn(instant, subscription.timezone)}`;
  const facts = [
    ['Credit balance after it', money(negated(record.carry_forward), record.currency)],
    ['Record', h('code', record.id)],
    ['Made by', by(record.created_by, record.created_at)],
    record.closed_at && [`${capitalised(record.status)} by`, by(record.closed_by, record.closed_at)],
    record.batch_id && ['Batch', h('a', { href: `#/batches/${record.batch_id}` }, record.batch_id)],
    ...Object.entries(record.metadata),
  ];
  inform(changeTitle(record, plans), [
    warnings(record),
    ledger(record),
    h('dl.facts', facts.filter(Boolean).map(([name, value]) => [h('dt', name), h('dd', value)])),
  ]);
}

function amount(record) {
  if (record.kind === 'reversal') return [money(record.refund_amount, record.currency), h('small', 'to give back')];
  const figure = money(record.first_billing_amount, record.currency);
  return ['cancelled', 'reverted'].includes(record.status) ? h('s.muted', figure) : figure;
}

/** @param {import('./subscription.js').Account} account */
export function historyCard(first, account) {
  const { subscription, plans, signal } = account;
  const revertible = !subscription.pending_change_id
    && first.data.find((record) => record.status === 'applied' && record.kind !== 'reversal');
  const actions = (record) => h('div.actions',
    record.status === 'scheduled' && cancelButton(record, account),
    record === revertible && revertButton(record, account),
    button('button.small', 'Details', () => showRecord(record, account)));
  const columns = [
    { title: 'Effective', cell: (it) => h('span.whole', moment(it.effective_at, subscription)) },
    { title: 'Change', cell: (it) => [changeTitle(it, plans), h('small', counted(it.quantity, 'seat'))] },
    { title: 'Status', cell: (it) => badge(it.status) },
    { title: 'Made by', cell: (it) => [it.created_by, h('small', timeIn(it.created_at, subscription.timezone))] },
    { title: 'Amount due', number: true, cell: amount },
    { title: 'Actions', number: true, cell: actions },
  ];
  const next = (cursor) => loadHistory(subscription.id, signal, cursor);
  return card('History', pagedTable({ label: 'Changes', columns, first, next, empty: 'No changes yet.' }));
}
