// The API's values in an operator's words.

import { h } from './dom.js';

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
  return periods === 1 ? noun : counted(periods, noun);
}

export const planName = (plans, id) => plans.get(id)?.name ?? id;

export function changeTitle(record, plans) {
  const [from, to] = [record.from_plan_id, record.to_plan_id].map((id) => id && planName(plans, id));
  const move = record.from_plan_id === record.to_plan_id ? `New terms on ${to}` : `${from} → ${to}`;
  return {
    plan_change: move,
    add_on_added: `Add ${to}`,
    add_on_removed: `Remove ${from}`,
    subscription_ended: 'End the subscription',
    reversal: `Reversal: ${from && to ? move : to ? `${to} restored` : `${from} withdrawn`}`,
  }[record.kind];
}

export function batchTitle({ filter, change: { target_plan_id: target } }, plans) {
  return `${filter.plan_id ? planName(plans, filter.plan_id) : 'Any plan'} → ${planName(plans, target)}`;
}

/** The service leaves an expired batch `ready`, and refuses its commit. */
export function batchStatus({ status, expires_at: expiry }, now) {
  return status === 'ready' && expiry && Date.parse(expiry) <= Date.parse(now) ? 'expired' : status;
}

const TONES = {
  good: ['active', 'applied', 'done', 'upgrade'],
  busy: ['trialing', 'future', 'pricing', 'committing'],
  waiting: ['scheduled', 'ready', 'downgrade'],
};

export function badge(value) {
  const tone = Object.keys(TONES).find((name) => TONES[name].includes(value)) ?? 'plain';
  return h(`span.badge.${tone}`, capitalised(value));
}

const CAUSES = {
  change_pending: 'Another change is scheduled',
  forbidden: 'Not allowed',
  invalid_request: 'Not valid',
  no_change: 'Nothing would change',
  quote_stale: 'No longer as reviewed',
  unreachable: 'No connection',
};

export const cause = (code) => CAUSES[code] ?? capitalised(code.replaceAll('_', ' '));
