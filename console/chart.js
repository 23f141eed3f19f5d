// Spans of time drawn to scale on named tracks, over an axis whose dates never overlap.

import { date } from './dates.js';
import { h } from './dom.js';

const LANE_HEIGHT = 18;
const LABEL_GAP = 10;

/**
 * @typedef {{kind: string, start: number, end: number, title: string, text: string}} Span in wall time; `kind` is its fill
 * @typedef {{at: number, text: string, line?: 'solid' | 'dashed'}} Mark a label on the axis, perhaps with a line above it
 */

/** Keeps each label inside the axis, and drops one that would touch another to a lower lane. */
function arrange(axis) {
  const laneEnds = [];
  for (const tick of axis.children) {
    const { offsetWidth: width, style } = tick.firstChild;
    const left = Math.max(0, Math.min(tick.offsetLeft - width / 2, axis.clientWidth - width));
    const free = laneEnds.findIndex((end) => end + LABEL_GAP <= left);
    const lane = free < 0 ? laneEnds.length : free;
    laneEnds[lane] = left + width;
    style.left = `${left - tick.offsetLeft}px`;
    tick.style.paddingTop = `${6 + lane * LANE_HEIGHT}px`;
  }
  axis.style.height = `${6 + laneEnds.length * LANE_HEIGHT}px`;
}

/** Half an amount would be read as another, so a caption that does not fit loses its title, and then goes. */
function fit(caption) {
  caption.className = '';
  for (const step of ['short', 'blank']) if (caption.scrollWidth > caption.clientWidth) caption.classList.add(step);
}

/** @param {{tracks: Array<{name: string, spans: Span[]}>, marks: Mark[], legend: Array<[kind: string, text: any]>}} parts */
export function chart(label, { tracks, marks, legend }) {
  const times = [
    ...tracks.flatMap(({ spans }) => spans.flatMap(({ start, end }) => [start, end])),
    ...marks.map(({ at }) => at),
  ];
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const share = (length) => `${(100 * length) / (last - first)}%`;
  const placed = (at) => ({ left: share(at - first) });

  const bar = (name, { kind, start, end, title, text }, above) => {
    const said = `${title}: ${name}, ${date(start)} to ${date(end)}, ${text}`;
    const style = { ...placed(start), width: share(end - start) };
    const seenUntil = Math.min(
      end,
      ...above.filter((other) => other.end > start).map((other) => Math.max(start, other.start)),
    );
    const caption = h(
      'span',
      { style: { width: `${(100 * (seenUntil - start)) / (end - start)}%` } },
      h('b', title),
      text,
    );
    return h(`div.span.${kind}`, { role: 'img', 'aria-label': said, title: said, style }, caption);
  };
  const lines = () => marks.map(({ at, line }) => line && h(`div.marker.${line}`, { style: placed(at) }));
  const ticks = marks
    .toSorted((one, other) => one.at - other.at)
    .map(({ at, text, line }) => h(line ? `div.tick.${line}` : 'div.tick', { style: placed(at) }, h('span', text)));
  const axis = h('div.axis', { 'aria-hidden': 'true' }, ticks);
  // Watching the axis itself would report the height that `arrange` gives it.
  const ruler = h('div.ruler');
  new ResizeObserver(() => {
    arrange(axis);
    ruler.parentElement.querySelectorAll('.span > span').forEach(fit);
  }).observe(ruler);

  return h(
    'figure.chart',
    { 'aria-label': label },
    tracks.map(({ name, spans }) => [
      h('div.track-name', { title: name }, name),
      h(
        'div.track',
        lines(),
        spans.map((span, index) => bar(name, span, spans.slice(index + 1))),
      ),
    ]),
    ruler,
    axis,
    h(
      'div.legend',
      { 'aria-hidden': 'true' },
      legend.map(([kind, text]) => h('span', h(`span.swatch.${kind}`), text)),
    ),
  );
}
