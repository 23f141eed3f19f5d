// A subscription over time: what has been billed, what was given back, and what is coming.

import { chart } from './chart.js';
import { date, wallTime } from './dates.js';
import { isZero, money, negated } from './money.js';
import { planName } from './words.js';

const KINDS = {
  used: 'Billed earlier',
  charge: 'Billed',
  credit: 'Credited',
  deferred_charge: 'To be billed',
  bought: 'To be credited',
  covered: 'Trial',
};

/** Older periods would leave the recent ones too narrow to read. The history lists them all. */
const BILLS_DRAWN = 8;

function billedSpans(bills, wall) {
  const stands = (bill) => bill.reason !== 'reversal';
  return bills
    .filter(stands)
    .flatMap((bill) => bill.lines)
    .filter((line) => line.kind !== 'pay_out')
    .map((line) => ({
      planId: line.plan_id,
      kind: line.kind === 'credit' ? 'credit' : 'charge',
      start: wall(line.period_start),
      end: wall(line.period_end),
      text: money(line.kind === 'credit' ? negated(line.amount) : line.amount),
    }));
}

/** No bill is kept for a trial, or for a period that began before the subscription came to the service. */
function unbilledSpans(subscription, known, wall) {
  const { status, add_ons: addOns } = subscription;
  const span = (it, kind, start, end, text) => ({ planId: it.plan_id, kind, start: wall(start), end: wall(end), text });
  if (status === 'trialing')
    return [span(subscription, 'covered', subscription.start_date, subscription.trial_end, 'free')];
  if (status !== 'active') return [];
  return [subscription, ...addOns]
    .map((it) => span(it, 'used', it.current_period_start, it.current_period_end, money(it.current_period_paid)))
    .filter((it) => !known.some((other) => other.planId === it.planId && other.start === it.start));
}

/** A credit gets a track of its own where a new charge for the same plan would hide it. */
function tracksOf(name, spans) {
  const hidden = spans.filter(
    (span, index) =>
      ['credit', 'bought'].includes(span.kind) &&
      spans.slice(index + 1).some((later) => later.start < span.end && later.end > span.start),
  );
  return [
    { name, spans: spans.filter((span) => !hidden.includes(span)) },
    { name: `${name} credit`, spans: hidden },
  ].filter((track) => track.spans.length > 0);
}

/** @param {import('./subscription.js').Account} account */
export function timelineFigure({ subscription, plans, now, bills, upcoming, waiting, changes }) {
  const wall = (instant) => wallTime(instant, subscription.timezone);
  const reverted = new Set(changes.data.filter((record) => record.status === 'reverted').map((record) => record.id));
  const past = billedSpans(
    bills.data
      .filter((bill) => !reverted.has(bill.change_id))
      .slice(0, BILLS_DRAWN)
      .reverse(),
    wall,
  );
  const coming = billedSpans(upcoming, wall).map((span) => ({
    ...span,
    kind: span.kind === 'credit' ? 'bought' : 'deferred_charge',
  }));
  // Later spans are drawn over earlier ones, so a credit covers the part of a charge that it gave back.
  const spans = [...unbilledSpans(subscription, [...past, ...coming], wall), ...past, ...coming]
    .filter(({ start, end }) => start < end)
    .map((span) => ({ ...span, title: KINDS[span.kind] }));
  if (spans.length === 0) return null;

  const ends = [Math.min(...spans.map((span) => span.start)), Math.max(...spans.map((span) => span.end))];
  const waits = new Set(waiting.map((record) => wall(record.effective_at)));
  const unique = (values) => [...new Set(values)];
  return chart('Billed and coming periods', {
    tracks: unique(spans.map((span) => span.planId)).flatMap((id) =>
      tracksOf(
        planName(plans, id),
        spans.filter((span) => span.planId === id),
      ),
    ),
    marks: [
      { at: wall(now), text: 'Today', line: 'solid' },
      ...unique([...ends, ...waits]).map((at) => ({ at, text: date(at), line: waits.has(at) && 'dashed' })),
    ],
    legend: [
      ...unique(spans.map((span) => span.kind)).map((kind) => [kind, KINDS[kind]]),
      ...(isZero(subscription.tax_percent) ? [] : [['blank', 'Amounts are before tax']]),
      ...(waits.size > 0 ? [['dashed', 'A waiting change']] : []),
    ],
  });
}
