// How a batch's amounts due are spread, in one currency.

import { h, table } from './dom.js';
import { money } from './money.js';
import { count, counted } from './words.js';

const range = ({ from, to }) => (from === to ? money(from) : `${money(from)} to ${money(to)}`);

/** @param {Array<{from: string, to: string, count: number}>} buckets of equal width, from zero */
export function histogram(currency, buckets) {
  const tallest = Math.max(...buckets.map((bucket) => bucket.count));
  const bar = (bucket) =>
    h(
      'div.slot',
      { title: `${range(bucket)} ${currency}: ${counted(bucket.count, 'subscription')}` },
      bucket.count > 0 &&
        h(
          'div.bar',
          { style: { height: `${(100 * bucket.count) / tallest}%` } },
          h('span', bucket.count.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 3 })),
        ),
    );
  // The table says the same to those who cannot see or point at the bars.
  const figures = table(
    `Amounts due in ${currency}`,
    [
      { title: `Due, ${currency}`, cell: range },
      { title: 'Subscriptions', number: true, cell: (bucket) => count(bucket.count) },
    ],
    buckets.filter((bucket) => bucket.count > 0),
  );
  const middle = buckets.length % 2 === 0 && buckets[buckets.length / 2].from;
  const marks = [buckets[0].from, middle, buckets.at(-1).to].filter(Boolean);
  return h(
    'figure.histogram',
    h('figcaption', h('strong', currency), ' ', h('span.muted', 'subscriptions by amount due, before tax')),
    h('div.bars', { 'aria-hidden': 'true' }, buckets.map(bar)),
    h(
      'div.scale',
      { 'aria-hidden': 'true' },
      marks.map((amount) => h('span', money(amount))),
    ),
    h('details', h('summary', `${currency} as a table`), figures),
  );
}
