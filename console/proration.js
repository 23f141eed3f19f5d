// The spans of a change, to scale: what was used, what is credited and what is newly charged.

import { chart } from './chart.js';
import { DAY, date, wallTime } from './dates.js';
import { counted, planName } from './words.js';

const KINDS = {
  used: 'Used',
  arrears: 'Used, billed in arrears',
  credit: 'Credited',
  unused: 'Not credited',
  renewed: 'Renews until then',
  bought: 'Bought by the credit',
  charge: 'Newly charged',
  deferred_charge: 'Charged afterwards',
  covered: 'No new charge',
};

/**
 * @typedef {{kind: keyof KINDS, start: number, end: number}} Span in wall time
 * @typedef {{name: string, spans: Span[]}} Track
 * @returns {Track[]} the rate plans that leave, then those that enter
 */
function tracks(record, leaving, { subscription, plans }) {
  const wall = (instant) => wallTime(instant, subscription.timezone);
  const track = (planId, ...spans) => ({
    name: planName(plans, planId),
    spans: spans.map(([kind, start, end]) => ({ kind, start, end })).filter(({ start, end }) => start < end),
  });
  const effective = wall(record.effective_at);
  const isOld = (line) => line.kind === 'credit' || line.kind === 'arrears';
  const isNew = (line) => line.kind === 'charge' || line.kind === 'deferred_charge';
  const [oldLines, newLines] = [record.lines.filter(isOld), record.lines.filter(isNew)];

  const old = oldLines.map(({ kind, plan_id: planId, period_start: start, period_end: end, fraction }) => {
    if (kind === 'arrears') return track(planId, [kind, wall(start), wall(end)]);
    // The credited period need not be the current one, so its start comes from the line's own fraction.
    const billedFrom =
      fraction.unit === 'day'
        ? Math.floor(wall(end) / DAY - fraction.denominator) * DAY
        : wall(Date.parse(end) - fraction.denominator * 1000);
    return track(planId, ['used', billedFrom, wall(start)], [kind, wall(start), wall(end)]);
  });

  // With no line of its own, an entering plan takes over a period that is already billed.
  const takesOver = newLines.length === 0 && record.actions.some((action) => action.type === 'change');
  const unlined = leaving.filter(
    (it) => subscription.status === 'active' && !oldLines.some((line) => line.plan_id === it.plan_id),
  );
  for (const ratePlan of unlined) {
    const [start, end] = [wall(ratePlan.current_period_start), wall(ratePlan.current_period_end)];
    old.push(
      track(
        ratePlan.plan_id,
        ['used', start, Math.min(effective, end)],
        ['unused', effective, takesOver ? effective : end],
        ['renewed', end, effective],
      ),
    );
  }

  const entering = newLines.map(({ kind, plan_id: planId, period_start: start, period_end: end }) => {
    const paidFrom = wall(start) + record.credit_days_applied * DAY;
    return track(planId, ['bought', wall(start), paidFrom], [kind, paidFrom, wall(end)]);
  });
  if (takesOver) {
    entering.push(
      track(record.to_plan_id ?? subscription.plan_id, [
        'covered',
        Date.parse(record.first_interval_starts),
        Date.parse(record.next_interval_starts),
      ]),
    );
  }
  return [...old, ...entering].filter(({ spans }) => spans.length > 0);
}

function length({ start, end }) {
  const days = (end - start) / DAY;
  if (days < 1) return 'under a day';
  return (Number.isInteger(days) ? '' : 'about ') + counted(Math.round(days), 'day');
}

/**
 * @param {object} record a preview
 * @param {object[]} leaving the rate plans that it takes away, as the subscription holds them now
 * @param {import('./subscription.js').Account} account
 */
export function prorationFigure(record, leaving, account) {
  const rows = tracks(record, leaving, account);
  const spans = rows.flatMap((row) => row.spans);
  if (spans.length === 0) return null;
  const effective = wallTime(record.effective_at, account.subscription.timezone);
  const edges = [...new Set(spans.flatMap(({ start, end }) => [start, end]))];
  // A bar may be too short for its own label, so the key gives the length wherever there is only one.
  const key = (kind) => {
    const lengths = new Set(spans.filter((span) => span.kind === kind).map(length));
    return [kind, [KINDS[kind], lengths.size === 1 && [': ', ...lengths]]];
  };
  const worded = (span) => ({ ...span, title: KINDS[span.kind], text: length(span) });
  return chart('Proration', {
    tracks: rows.map(({ name, spans: own }) => ({ name, spans: own.map(worded) })),
    marks: edges.map((at) => ({ at, text: date(at), line: at === effective && 'solid' })),
    legend: [...new Set(spans.map((span) => span.kind))].map(key),
  });
}
