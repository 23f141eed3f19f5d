// The spans of a change, to scale: what was used, what is credited and what is newly charged.

import { DAY, date, wallTime } from './dates.js';
import { h } from './dom.js';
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

/** The share of the axis, in percent, that a date's label needs. */
const LABEL_WIDTH = 20;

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
  const [oldLines, newLines] = [record.lines.filter(isOld), record.lines.filter((line) => !isOld(line))];

  const old = oldLines.map(({ kind, plan_id: planId, period_start: start, period_end: end, fraction }) => {
    if (kind === 'arrears') return track(planId, [kind, wall(start), wall(end)]);
    // The credited period need not be the current one, so its start comes from the line's own fraction.
    const billedFrom = fraction.unit === 'day'
      ? Math.floor(wall(end) / DAY - fraction.denominator) * DAY
      : wall(Date.parse(end) - fraction.denominator * 1000);
    return track(planId, ['used', billedFrom, wall(start)], [kind, wall(start), wall(end)]);
  });

  // With no line of its own, an entering plan takes over a period that is already billed.
  const takesOver = record.to_plan_id && newLines.length === 0;
  const unlined = leaving.filter((it) => subscription.status === 'active' && !oldLines.some((line) => line.plan_id === it.plan_id));
  for (const ratePlan of unlined) {
    const [start, end] = [wall(ratePlan.current_period_start), wall(ratePlan.current_period_end)];
    old.push(track(ratePlan.plan_id,
      ['used', start, Math.min(effective, end)], ['unused', effective, takesOver ? effective : end], ['renewed', end, effective]));
  }

  const entering = newLines.map(({ kind, plan_id: planId, period_start: start, period_end: end }) => {
    const paidFrom = wall(start) + record.credit_days_applied * DAY;
    return track(planId, ['bought', wall(start), paidFrom], [kind, paidFrom, wall(end)]);
  });
  if (takesOver) {
    entering.push(track(record.to_plan_id, ['covered', Date.parse(record.first_interval_starts), Date.parse(record.next_interval_starts)]));
  }
  return [...old, ...entering].filter(({ spans }) => spans.length > 0);
}

function length({ start, end }) {
  const days = (end - start) / DAY;
  if (days < 1) return 'under a day';
  return (Number.isInteger(days) ? '' : 'about ') + counted(Math.round(days), 'day');
}

/** Dates that would overlap drop to a lower lane. */
function axis(edges, place, effective) {
  const lanes = [];
  const ticks = edges.map((edge) => {
    const left = place(edge);
    const free = lanes.findIndex((last) => left - last >= LABEL_WIDTH);
    const lane = free < 0 ? lanes.length : free;
    lanes[lane] = left;
    // Near either end, a centred label would stick out of the figure.
    const shift = left < LABEL_WIDTH / 2 ? 0 : left > 100 - LABEL_WIDTH / 2 ? -100 : -50;
    const style = { left: `${left}%`, paddingTop: `${6 + lane * 18}px` };
    return h(edge === effective ? 'div.tick.effective' : 'div.tick', { style },
      h('span', { style: { translate: `${shift}%` } }, date(edge)));
  });
  return h('div.axis', { 'aria-hidden': 'true', style: { height: `${6 + lanes.length * 18}px` } }, ticks);
}

/**
 * @param {object} record a preview
 * @param {object[]} leaving the rate plans that it takes away, as the subscription holds them now
 * @param {import('./subscription.js').Account} account
 */
export function timeline(record, leaving, account) {
  const rows = tracks(record, leaving, account);
  if (rows.length === 0) return null;
  const spans = rows.flatMap((row) => row.spans);
  const edges = [...new Set(spans.flatMap(({ start, end }) => [start, end]))].sort((one, other) => one - other);
  const place = (time) => (100 * (time - edges[0])) / (edges.at(-1) - edges[0]);
  const effective = wallTime(record.effective_at, account.subscription.timezone);

  const bar = (name, span) => {
    const label = `${KINDS[span.kind]}: ${name}, ${date(span.start)} to ${date(span.end)}, ${length(span)}`;
    const style = { left: `${place(span.start)}%`, width: `${place(span.end) - place(span.start)}%` };
    return h(`div.span.${span.kind}`, { role: 'img', 'aria-label': label, title: label, style },
      h('span', h('b', KINDS[span.kind]), length(span)));
  };
  const marker = () => edges.includes(effective) && h('div.marker', { style: { left: `${place(effective)}%` } });
  // A bar may be too short for its own label, so the key gives the length wherever there is only one.
  const key = (kind) => {
    const lengths = new Set(spans.filter((span) => span.kind === kind).map(length));
    return h('span', h(`span.swatch.${kind}`), KINDS[kind], lengths.size === 1 && [': ', ...lengths]);
  };
  return h('figure.timeline', { 'aria-label': 'Timeline' },
    rows.map(({ name, spans: own }) => [
      h('div.track-name', { title: name }, name),
      h('div.track', own.map((span) => bar(name, span)), marker()),
    ]),
    axis(edges, place, effective),
    h('div.legend', { 'aria-hidden': 'true' }, [...new Set(spans.map((span) => span.kind))].map(key)));
}
