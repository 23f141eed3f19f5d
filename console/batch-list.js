// The batches, newest first.

import { get, loadPlans } from './api.js';
import { utcTime } from './dates.js';
import { h, pageHeading } from './dom.js';
import { signedMoney } from './money.js';
import { pagedTable } from './paging.js';
import { batchStatus, batchTitle } from './titles.js';
import { badge, count } from './words.js';

/** @param {import('./main.js').Visit} visit */
export async function batchListPage({ now, signal }) {
  const next = (cursor) => get('/batches', { query: { limit: 25, cursor }, signal });
  const [first, plans] = await Promise.all([next(), loadPlans(signal)]);
  const rise = (totals) =>
    Object.entries(totals).map(([currency, it]) => h('div', `${signedMoney(it.mrr_change)} ${currency}`));
  const columns = [
    { title: 'Batch', cell: (it) => h('a', { href: `#/batches/${it.id}` }, batchTitle(it, plans)) },
    { title: 'Status', cell: (it) => badge(batchStatus(it, now)) },
    { title: 'Started by', cell: (it) => [it.created_by, h('small', utcTime(it.created_at))] },
    { title: 'Cohort', number: true, cell: (it) => count(it.total) },
    {
      title: 'Committed',
      number: true,
      cell: (it) => [
        count(it.committed),
        it.cancelled_since > 0 && h('small', `${count(it.cancelled_since)} taken back`),
      ],
    },
    { title: 'Change a month, as priced', number: true, cell: (it) => (it.priced > 0 ? rise(it.totals) : '—') },
  ];
  const empty = 'No batches yet. A batch prices one change for many subscriptions, and commits it after your review.';
  return [
    pageHeading(
      'Batches',
      h(
        'div.actions',
        h('a.button', { href: '#/batches/new' }, 'New batch'),
        h('a.button.primary', { href: '#/batches/price-rise' }, 'Raise prices'),
      ),
    ),
    h('div.card', pagedTable({ label: 'Batches', columns, first, next, empty })),
  ];
}
