// Finding a subscription.

import { get } from './api.js';
import { date } from './dates.js';
import { fill, h, pageHeading } from './dom.js';
import { form, input } from './fields.js';
import { money } from './money.js';
import { pagedTable } from './paging.js';
import { problemNotice } from './problem.js';
import { badge, count, counted, interval } from './words.js';

const PAGE_SIZE = 50;
const TYPING_PAUSE = 150;

const COLUMNS = [
  { title: 'Subscription', cell: (it) => h('a', { href: `#/subscriptions/${it.id}` }, it.id) },
  { title: 'Customer', cell: (it) => it.customer_id ?? '—' },
  { title: 'Status', cell: (it) => h('div.badges', badge(it.status), it.pending_change_id && badge('scheduled')) },
  { title: 'Plan', cell: (it) => [it.plan_name, it.add_ons.length > 0 && h('small', `and ${counted(it.add_ons.length, 'add-on')}`)] },
  { title: 'Seats', number: true, cell: (it) => count(it.quantity) },
  { title: 'Base plan price', number: true, cell: (it) => `${money(it.period_amount, it.currency)} / ${interval(it)}` },
  {
    title: 'Next bill',
    number: true,
    cell: (it) => (it.next_billing_date ? [money(it.next_billing_amount, it.currency), h('small', date(it.next_billing_date))] : '—'),
  },
];

/** @param {import('./main.js').Visit} visit */
export async function subscriptionListPage({ query, signal: left }) {
  const [results, status] = [h('div'), h('p.unseen', { role: 'status' })];
  let address = location.hash;
  let latest = new AbortController();
  let timer;

  async function find() {
    clearTimeout(timer);
    latest.abort();
    latest = new AbortController();
    const signal = AbortSignal.any([left, latest.signal]);
    // A link may have been followed a moment before `hashchange` says so.
    if (signal.aborted || location.hash !== address) return;
    const search = finder.elements.search.value.trim();
    address = `#/subscriptions${search && `?${new URLSearchParams({ search })}`}`;
    history.replaceState(null, '', address);
    const next = (cursor) => get('/subscriptions', { query: { search, limit: PAGE_SIZE, cursor }, signal });
    try {
      const first = await next();
      const empty = search
        ? `No subscription or customer id starts with “${search}”.`
        : ['There are no subscriptions yet. ', h('a', { href: '#/import' }, 'Import a CSV file'), '.'];
      fill(results, pagedTable({ label: 'Subscriptions', columns: COLUMNS, first, next, empty }));
      fill(status, `${first.next_cursor ? 'More than ' : ''}${counted(first.data.length, 'subscription')} found`);
    } catch (error) {
      if (!signal.aborted) fill(results, problemNotice(error));
    }
  }

  const oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(find, TYPING_PAUSE);
  };
  const finder = form('Find a subscription', find, input('Search', 'search', {
    type: 'search',
    value: query.get('search'),
    placeholder: 'The start of a subscription or customer id',
    'data-first-focus': true,
    oninput,
  }));
  finder.role = 'search';
  await find();
  return [pageHeading('Subscriptions'), h('div.card', finder, status, results)];
}
