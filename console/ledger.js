// Lines, and the rows under them that make the column add up to what is due.

import { h } from './dom.js';
import { addsUp, isZero, money, negated } from './money.js';

const signed = (line, amount) => (line.kind === 'credit' ? negated(amount) : amount);

/** @typedef {[text: string, amount: string, kind?: string]} Row */

/**
 * @param {{lines: object[], currency: string, net_tax_amount: string}} source a bill or a record
 * @param {{adjustments: Array<Row | false>, subtotal?: string, total: Row}} below adjustments of zero are left out
 */
export function ledger({ lines, currency, net_tax_amount: tax }, { adjustments, subtotal, total }) {
  const taxed = lines.some((line) => !isZero(line.tax_amount));
  // A pay-out only turns carried credit into cash, and that credit has a row of its own.
  const lineRow = (line) =>
    line.kind === 'pay_out'
      ? [line.description]
      : [line.description, signed(line, line.amount), line.kind, signed(line, line.tax_amount)];
  const rows = [...lines.map(lineRow), ...adjustments.filter((it) => it && !isZero(it[1]))];
  const beforeTax = subtotal ? [subtotal] : rows.flatMap(([, amount]) => amount ?? []);
  const sums = [taxed && subtotal && ['Before tax', subtotal], !isZero(tax) && ['Tax', tax], total];
  const row = ([text, amount, kind, ownTax]) =>
    h(
      'tr',
      h(
        'td',
        h(
          'div.line',
          h(`span.swatch.${kind ?? 'blank'}`),
          h('span', text, taxed && ownTax && h('small', `Tax ${money(ownTax)}`)),
        ),
      ),
      h('td.number', amount && money(amount)),
    );
  const sum = ([text, amount]) => h('tr', h('th', { scope: 'row' }, text), h('td.number', money(amount)));
  return [
    h(
      'table.ledger',
      { 'aria-label': 'Lines' },
      h('thead', h('tr', h('th', { scope: 'col' }, 'Line'), h('th.number', { scope: 'col' }, currency))),
      h('tbody', rows.map(row)),
      h('tfoot', sums.filter(Boolean).map(sum)),
    ),
    (taxed || subtotal) &&
      !addsUp([...beforeTax, tax], total[1]) &&
      h('small', 'The total also counts tax credit, which is carried from bill to bill.'),
  ];
}
