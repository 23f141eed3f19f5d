// Lines, and the rows under them that make the column add up to what is due.

import { h } from './dom.js';
import { isZero, money, negated } from './money.js';

const signed = (line, amount) => (line.kind === 'credit' ? negated(amount) : amount);

/** @typedef {[text: string, amount: string, kind?: string]} Row */

/** @param {{adjustments: Array<Row | false>, totals: Array<Row | false>}} below adjustments of zero are left out */
export function ledger({ lines, currency }, { adjustments, totals }) {
  const taxed = lines.some((line) => !isZero(line.tax_amount));
  const row = ([text, amount, kind, tax]) =>
    h(
      'tr',
      h(
        'td',
        h(
          'div.line',
          h(`span.swatch.${kind ?? 'blank'}`),
          h('span', text, taxed && tax && h('small', `Tax ${money(tax)}`)),
        ),
      ),
      h('td.number', money(amount)),
    );
  const total = ([text, amount]) => h('tr', h('th', { scope: 'row' }, text), h('td.number', money(amount)));
  return h(
    'table.ledger',
    { 'aria-label': 'Lines' },
    h('thead', h('tr', h('th', { scope: 'col' }, 'Line'), h('th.number', { scope: 'col' }, currency))),
    h(
      'tbody',
      lines.map((line) => row([line.description, signed(line, line.amount), line.kind, signed(line, line.tax_amount)])),
      adjustments.filter((it) => it && !isZero(it[1])).map(row),
    ),
    h('tfoot', totals.filter(Boolean).map(total)),
  );
}
