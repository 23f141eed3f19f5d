// Where a subscription stands now: its next bill, its terms and its rate plans.

import { date, dateIn, moment } from './dates.js';
import { h, stats, table, whole } from './dom.js';
import { isZero, money, negated } from './money.js';
import { discountText } from './titles.js';
import { count, perInterval } from './words.js';

function milestone(it) {
  const [label, instant] = {
    ended: ['Ended', it.ended_at],
    trialing: ['Trial ends', it.trial_end],
    future: ['Starts', it.start_date],
    paused: ['Resumes', it.resume_at],
  }[it.status] ?? ['Started', it.start_date];
  return [
    label,
    instant ? dateIn(instant, it.timezone) : 'By hand',
    `${it.timezone} time, prorated by the ${it.proration_unit}`,
  ];
}

function figures(it, next) {
  const tax = isZero(it.tax_percent)
    ? 'no tax'
    : `${it.tax_percent}% tax, ${it.tax_inclusive ? 'included in' : 'added to'} prices`;
  const taxCredit = !isZero(it.tax_balance) && `, plus ${money(negated(it.tax_balance))} of tax`;
  return stats([
    [
      'Next bill',
      next ? money(next.total, it.currency) : 'None',
      next && `on ${date(next.date)}${isZero(next.net_tax_amount) ? '' : ', with tax'}`,
    ],
    [
      'Credit balance',
      money(negated(it.balance), it.currency),
      [it.status === 'ended' ? 'owed to the customer' : 'set against the next bills', taxCredit],
    ],
    milestone(it),
    ['Discount', it.discount ? discountText(it.discount, it.currency, (end) => dateIn(end, it.timezone)) : 'None', tax],
  ]);
}

function ratePlans(subscription) {
  const { currency, add_ons: addOns } = subscription;
  const at = (instant) => whole(moment(instant, subscription));
  // During an upgrade, a replica of the release before may answer.
  const start = (it) => it.period_started_at ?? it.current_period_start;
  const value = (it) => [
    money(it.current_period_paid),
    it.current_period_start !== start(it) && h('small', 'since the change of ', at(it.current_period_start)),
  ];
  const terms = (it) =>
    [
      it === subscription ? 'base plan' : 'add-on',
      it.billing_cycle === 'calendar' && 'calendar cycle',
      it.billing_timing === 'arrears' && 'in arrears',
      it.billing_cadence === 'ONETIME' && 'one time',
    ]
      .filter(Boolean)
      .join(', ');
  return table(
    'Rate plans',
    [
      { title: 'Plan', cell: (it) => [h('strong', it.plan_name), ' ', h('span.muted', terms(it))] },
      {
        title: 'Current period',
        cell: (it) => (it.current_period_end ? [at(start(it)), ' – ', at(it.current_period_end)] : '—'),
      },
      { title: 'Seats', number: true, cell: (it) => count(it.quantity) },
      {
        title: 'Unit price',
        number: true,
        cell: (it) => (it.tiers_mode ? `${it.tiers_mode} tiers` : money(it.unit_amount)),
      },
      { title: 'Price', number: true, cell: (it) => perInterval(it.period_amount, currency, it) },
      { title: 'Value of the period', number: true, cell: value },
    ],
    [subscription, ...addOns],
  );
}

/** @param {import('./subscription.js').Account} account */
export function standingCard({ subscription, upcoming }) {
  const metadata = Object.entries(subscription.metadata).map(([key, value]) => h('div', h('dt', key), h('dd', value)));
  return h(
    'section.card',
    { 'aria-label': 'Standing' },
    figures(subscription, upcoming[0]),
    ratePlans(subscription),
    metadata.length > 0 && h('dl.metadata', metadata),
  );
}
