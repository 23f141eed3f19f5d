// What the service made of a file.

import { card, facts, h, stats, table } from './dom.js';
import { money } from './money.js';
import { longTable } from './paging.js';
import { capitalised, count, counted } from './words.js';

const LAYOUTS = { planshift: 'Read by its headers', stripe_api: 'Stripe’s API', woocommerce: 'WooCommerce' };

const spaced = (keyword) => capitalised(keyword.replaceAll('_', ' '));

/** Faults or warnings, each with its place in the file. */
export const remarksCard = (title, remarks) =>
  remarks.length > 0 &&
  card(
    title,
    longTable(
      title,
      [
        { title: 'Line', cell: (it) => it.line ?? '—' },
        { title: 'Column', cell: (it) => (it.column ? h('code', it.column) : '—') },
        { title: 'Cause', cell: (it) => it.detail },
      ],
      remarks,
    ),
  );

/** @param {string[]} missing the required fields that no column gives */
export const mappingNotice = (missing) =>
  h(
    'div.notice.waiting',
    h('strong', 'Say which column is which'),
    h(
      'p',
      'Some headers are not known. Choose their fields under Columns.',
      missing.length > 0 && ` Still needed: ${missing.join(', ')}.`,
    ),
  );

/** @param {import('./import-kinds.js').ImportKind} kind */
export function outcomeNotice(kind, result, stored) {
  const made =
    counted(result.created, kind.noun) +
    (result.updated ? ` and ${stored ? 'updated' : 'update'} ${count(result.updated)}` : '');
  const warned = result.warnings.length > 0;
  return h(
    warned && !stored ? 'div.notice.waiting' : 'div.notice.good',
    h('strong', stored ? `Imported ${made}` : `The file would create ${made}`),
    h('p', stored ? kind.next() : `Nothing is stored yet.${warned ? ' Read the warnings below first.' : ''}`),
  );
}

/** @param {import('./import-kinds.js').ImportKind} kind */
export function reportCards(kind, result, plans) {
  const totals = Object.entries(result.recurring_totals).map(([currency, amount]) => h('div', money(amount, currency)));
  const guess = ({ subject, value, detail }) => [spaced(subject), [value, h('small', detail)]];
  return [
    card(
      'What was understood',
      stats([
        ['New', count(result.created)],
        result.updated !== undefined && ['Updated', count(result.updated)],
        ['Already imported', count(result.unchanged)],
        ['Skipped', count(result.skipped)],
        kind.recurs && totals.length > 0 && ['Recurring, a month', totals],
      ]),
      facts([['Layout', LAYOUTS[result.layout] ?? spaced(result.layout)], ...result.guessed.map(guess)]),
      result.rows.length > 0 && table('First rows', kind.columns(plans), result.rows),
    ),
    remarksCard('Warnings', result.warnings),
  ];
}
