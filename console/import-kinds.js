// The two things that can be imported: what their columns may be, and how their rows are shown.

import { date } from './dates.js';
import { h, whole } from './dom.js';
import { money } from './money.js';
import { badge, count, counted, planName, priceText } from './words.js';

/**
 * @typedef {object} ImportKind
 * @property {string} title
 * @property {string} route
 * @property {string} noun what one created thing is called
 * @property {string} sources the files that go in as they are
 * @property {string} example
 * @property {string[]} fields what a column can be mapped to; a test in src/sheet/columns/field.rs reads these lists
 * @property {boolean} [keepsMetadata] whether a column can also become an entry of the metadata
 * @property {boolean} [recurs] whether its rows add up to revenue
 * @property {(plans: Map<string, object>) => import('./dom.js').Column[]} columns of the rows as understood
 * @property {() => import('./dom.js').Child} next where to go afterwards
 */

const words = (text) => text.split(/\s+/);
const link = (route, text) => h('a', { href: `#${route}` }, text);

/** @type {ImportKind} */
export const SUBSCRIPTIONS = {
  title: 'Import subscriptions',
  route: '/subscriptions/import',
  noun: 'subscription',
  sources: 'Exports from Stripe (the dashboard’s CSV or the API’s JSON), Recurly and WooCommerce go in as they are.',
  example:
    'id,plan_id,currency,billing_period,start_date\nglobex,starter,USD,MONTHLY,2025-01-31\ninitech,pro,EUR,ANNUAL,2024-06-01',
  fields:
    words(`id customer_id plan_id external_id currency billing_period billing_period_count quantity unit_amount period_amount amount
    status start_date current_period_start current_period_end current_period_paid cancel_at_period_end ends_at canceled_at
    billing_anchor trial_end timezone billing_cycle billing_cadence proration_unit day_count discount discount_percent discount_amount
    discount_ends_at discount_periods tax_percent tax_inclusive subscription_rate_plan_number add_ons metadata`),
  keepsMetadata: true,
  recurs: true,
  columns: (plans) => [
    { title: 'Subscription', cell: (it) => [it.id, h('small', `line ${it.line}`)] },
    { title: 'Customer', cell: (it) => it.customer_id ?? '—' },
    {
      title: 'Plan',
      cell: (it) => [planName(plans, it.plan_id), it.add_ons > 0 && h('small', `and ${counted(it.add_ons, 'add-on')}`)],
    },
    { title: 'Status', cell: (it) => [badge(it.status), it.ends_on && h('small', `ends on ${date(it.ends_on)}`)] },
    { title: 'Seats', number: true, cell: (it) => count(it.quantity) },
    { title: 'Price of a seat', number: true, cell: (it) => priceText({ ...it, amount: it.unit_amount }) },
    {
      title: 'Next bill, before tax',
      number: true,
      cell: (it) =>
        it.next_billing_date
          ? [money(it.next_billing_amount, it.currency), h('small', whole(date(it.next_billing_date)))]
          : '—',
    },
  ],
  next: () => [
    link('/subscriptions', 'See the subscriptions'),
    ', ',
    link('/batches/price-rise', 'raise prices'),
    ' or ',
    link('/batches/new', 'start a batch'),
    '.',
  ],
};

/** @type {ImportKind} */
export const CATALOG = {
  title: 'Import prices',
  route: '/plans/import',
  noun: 'price',
  sources:
    'Stripe’s prices (the dashboard’s CSV or the API’s JSON) go in as they are. Each row is one price of a plan.',
  example: 'plan_id,name,currency,billing_period,amount\npro,Pro,USD,MONTHLY,30.00\npro,Pro,USD,ANNUAL,300.00',
  fields:
    words(`plan_id name number catalog_group grade self_serve external_id currency billing_period billing_period_count amount
    billing_timing tiers_mode tiers`),
  columns: () => [
    { title: 'Plan', cell: (it) => [it.name, h('small', `${it.plan_id}, line ${it.line}`)] },
    { title: 'External id', cell: (it) => it.external_id ?? '—' },
    { title: 'Outcome', cell: (it) => badge(it.outcome) },
    { title: 'Price of a seat', number: true, cell: priceText },
  ],
  next: () => [
    'Next, ',
    link('/import', 'import the subscriptions'),
    ', or ',
    link('/catalog', 'see the catalog'),
    '.',
  ],
};
