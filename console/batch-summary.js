// What a batch comes to: its state in a sentence, its counts, its totals and its causes.

import { utcTime } from './dates.js';
import { card, h, stats, table } from './dom.js';
import { money, negated, signedMoney } from './money.js';
import { PERIODS, cause, count, counted } from './words.js';

const sum = (causes) => causes.reduce((total, it) => total + it.count, 0);

export function totalsTable(label, totals) {
  return table(
    label,
    [
      { title: 'Currency', cell: ([currency]) => h('strong', currency) },
      { title: 'Subscriptions', number: true, cell: ([, it]) => count(it.subscriptions) },
      { title: 'Credited', number: true, cell: ([, it]) => money(it.credit_amount) },
      { title: 'Charged', number: true, cell: ([, it]) => money(it.charge_amount) },
      { title: 'Credit carried', number: true, cell: ([, it]) => money(negated(it.carry_forward)) },
      { title: 'Due before tax', number: true, cell: ([, it]) => h('strong', money(it.amount_due)) },
      { title: 'Change a month', number: true, cell: ([, it]) => signedMoney(it.mrr_change) },
    ],
    Object.entries(totals),
  );
}

export function totalsCard(title, totals) {
  return Object.keys(totals).length > 0 && card(title, totalsTable(title, totals));
}

export function causesCard(title, causes) {
  return (
    causes.length > 0 &&
    card(
      title,
      table(
        title,
        [
          { title: 'Cause', cell: (it) => [cause(it.code), h('small', h('code', it.code))] },
          { title: 'For example', cell: (it) => it.detail },
          { title: 'Subscriptions', number: true, cell: (it) => count(it.count) },
        ],
        causes,
      ),
    )
  );
}

export function stateOf(batch, status) {
  const deadline = batch.expires_at ? ` Commit before ${utcTime(batch.expires_at)}, when its prices expire.` : '';
  const since = batch.cancelled_since > 0 ? ` Since then, ${count(batch.cancelled_since)} cancelled or reverted.` : '';
  return {
    pricing: 'Pricing. No subscription changes yet.',
    ready: batch.priced > 0 ? `Ready for review. Nothing has changed yet.${deadline}` : 'There is nothing to commit.',
    expired: batch.expires_at && `Its prices expired on ${utcTime(batch.expires_at)}. Price a new batch.`,
    committing: 'Committing. It goes on if you leave this page.',
    done: `Done: ${count(batch.committed)} committed by ${batch.committed_by}, ${count(batch.skipped)} skipped.${since}`,
    cancelled: `Cancelled, with ${counted(batch.committed, 'subscription')} changed.${since}`,
    undoing: 'Undoing. It goes on if you leave this page.',
    undone: `Undone: ${count(batch.undone)} of ${counted(batch.committed, 'change')} taken back by ${batch.undone_by}.`,
  }[status];
}

/** How far the work in hand has come. @returns {[done: number, all: number] | undefined} */
export function progressOf(batch) {
  return {
    pricing: [batch.priced + batch.refused, batch.total],
    committing: [batch.committed + batch.skipped, batch.priced],
    undoing: [batch.undone + sum(batch.not_undone), batch.committed],
  }[batch.status];
}

export function counts(batch) {
  const undid = batch.status === 'undoing' || batch.status === 'undone';
  return stats(
    [
      ['Cohort', batch.total],
      ['Priced', batch.priced],
      ['Refused', batch.refused],
      ['Committed', batch.committed],
      ['Skipped', batch.skipped],
      undid ? ['Undone', batch.undone] : batch.cancelled_since > 0 && ['Cancelled since', batch.cancelled_since],
    ]
      .filter(Boolean)
      .map(([label, number]) => [label, count(number)]),
  );
}

export function origin({ filter, listed_ids: ids, created_by: name, created_at: instant }) {
  const period = filter.billing_period && PERIODS[filter.billing_period][0];
  const cohort = [filter.currency, period, ids !== null && counted(ids, 'listed id')].filter(Boolean);
  const excluded = filter.exclude_ids?.length > 0 && `${count(filter.exclude_ids.length)} left out`;
  return [...cohort.map((term) => `${term} only`), excluded, `Started by ${name}, ${utcTime(instant)}`]
    .filter(Boolean)
    .join(' · ');
}
