// Finding a subscription.

import { get, loadPlans } from './api.js';
import { planChoices } from './choices.js';
import { date } from './dates.js';
import { h, pageHeading } from './dom.js';
import { input, select } from './fields.js';
import { finder } from './finder.js';
import { money } from './money.js';
import { badge, capitalised, count, counted, perInterval, subscriptionLink } from './words.js';

const STATUSES = ['active', 'trialing', 'future', 'paused', 'ended'];

/** During an upgrade, a replica of the release before may answer, and it gives no total. */
function nextBill({ next_billing_date: day, next_billing_total: total, next_billing_amount: net, currency }) {
  return day ? [money(total ?? net, currency), h('small', date(day), !total && ', before tax')] : '—';
}

const COLUMNS = [
  { title: 'Subscription', cell: (it) => subscriptionLink(it.id) },
  { title: 'Customer', cell: (it) => it.customer_id ?? '—' },
  {
    title: 'Status',
    cell: (it) =>
      h(
        'div.badges',
        badge(it.status),
        it.scheduled_change_ids.length > 0 && badge('scheduled'),
        it.held_change_id && badge('held'),
      ),
  },
  {
    title: 'Plan',
    cell: (it) => [it.plan_name, it.add_ons.length > 0 && h('small', `and ${counted(it.add_ons.length, 'add-on')}`)],
  },
  { title: 'Seats', number: true, cell: (it) => count(it.quantity) },
  { title: 'Base plan price', number: true, cell: (it) => perInterval(it.period_amount, it.currency, it) },
  { title: 'Next bill', number: true, cell: nextBill },
];

/** @param {import('./main.js').Visit} visit */
export async function subscriptionListPage(visit) {
  const plans = await loadPlans(visit.signal);
  const firstStep =
    plans.size > 0
      ? h('a', { href: '#/import' }, 'Import them')
      : h('a', { href: '#/catalog' }, 'Start with the catalog');
  const { parts } = await finder(visit, {
    label: 'Subscriptions',
    noun: 'subscription',
    filters: [
      input('Search', 'contains', {
        type: 'search',
        placeholder: 'Any part of a subscription or customer id',
        'data-first-focus': true,
      }),
      select('Plan', 'plan_id', [['', 'Any plan'], ...planChoices(plans)]),
      select('Status', 'status', [['', 'Any status'], ...STATUSES.map((status) => [status, capitalised(status)])]),
    ],
    columns: COLUMNS,
    load: (filters, cursor, signal) => get('/subscriptions', { query: { ...filters, limit: 50, cursor }, signal }),
    empty: (filters) =>
      Object.keys(filters).length > 0
        ? 'No subscription matches.'
        : ['There are no subscriptions yet. ', firstStep, '.'],
  });
  return [
    pageHeading('Subscriptions', h('div.actions', h('a.button', { href: '#/batches/price-rise' }, 'Raise prices'))),
    h('div.card', parts),
  ];
}
