// The API's values in an operator's words.

import { h } from './dom.js';
import { money } from './money.js';

export const count = (number) => number.toLocaleString('en-US');
export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Each period's adjective and noun. */
export const PERIODS = {
  DAILY: ['Daily', 'day'],
  WEEKLY: ['Weekly', 'week'],
  MONTHLY: ['Monthly', 'month'],
  QUARTERLY: ['Quarterly', 'quarter'],
  HALF_YEARLY: ['Half-yearly', 'half-year'],
  ANNUAL: ['Annual', 'year'],
};

/** `month`, or `3 months`. */
export function interval({ billing_period: period, billing_period_count: periods }) {
  const [, noun] = PERIODS[period];
  return (periods ?? 1) === 1 ? noun : counted(periods, noun);
}

export const planName = (plans, id) => plans.get(id)?.name ?? id;

export const subscriptionLink = (id) => h('a', { href: `#/subscriptions/${id}` }, id);

/** A subscription's link, over its customer. */
export const holder = (it) => [subscriptionLink(it.subscription_id), it.customer_id && h('small', it.customer_id)];

/** `30.00 USD / month`. */
export const perInterval = (amount, currency, terms) => `${money(amount, currency)} / ${interval(terms)}`;

/** What one seat costs, or that it depends on how many there are. */
export function priceText(price) {
  const each = perInterval(price.amount, price.currency, price);
  return price.tiers_mode ? `${each} for one seat, ${price.tiers_mode} tiers` : each;
}

const TONES = {
  good: ['active', 'applied', 'done', 'upgrade', 'committed', 'delivered', 'self-serve'],
  busy: ['trialing', 'future', 'pricing', 'committing', 'undoing', 'pending', 'bill'],
  waiting: ['scheduled', 'ready', 'downgrade', 'held', 'paused', 'skipped'],
  bad: ['failed', 'refused'],
};

export function badge(value) {
  const tone = Object.keys(TONES).find((name) => TONES[name].includes(value)) ?? 'plain';
  return h(`span.badge.${tone}`, capitalised(value));
}

const CAUSES = {
  change_held: 'A change is on hold',
  change_pending: 'Another change is scheduled',
  forbidden: 'Not allowed',
  invalid_request: 'Not valid',
  no_change: 'Nothing would change',
  quote_stale: 'No longer as reviewed',
  unreachable: 'No connection',
};

export const cause = (code) => CAUSES[code] ?? capitalised(code.replaceAll('_', ' '));
