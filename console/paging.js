// A table that grows a page at a time.

import { button, fill, h, table, tableRow } from './dom.js';
import { problemNotice } from './problem.js';

/**
 * @typedef {{data: object[], next_cursor: any}} Page
 * @param {{label: string, columns: import('./dom.js').Column[], first: Page, next: (cursor: any) => Promise<Page>,
 *   empty?: import('./dom.js').Child}} list
 */
export function pagedTable({ label, columns, first, next, empty }) {
  if (first.data.length === 0) return h('p.empty', empty);
  let cursor = first.next_cursor;
  const [shown, failure] = [table(label, columns, first.data), h('div')];
  const showMore = async () => {
    try {
      const page = await next(cursor);
      const rows = page.data.map((item) => tableRow(columns, item));
      shown.querySelector('tbody').append(...rows);
      cursor = page.next_cursor;
      more.hidden = !cursor;
      fill(failure);
      // The button may just have gone, and the reader goes on from the first new row.
      rows[0]?.setAttribute('tabindex', -1);
      rows[0]?.focus();
    } catch (error) {
      fill(failure, problemNotice(error));
    }
  };
  const more = button('button.more', 'Show more', showMore, { hidden: !cursor });
  return h('div', shown, failure, more);
}

/** The same for a list that is all here, but may be too long to draw at once. */
export function longTable(label, columns, items, size = 20) {
  const next = (from) => ({
    data: items.slice(from, from + size),
    next_cursor: from + size < items.length ? from + size : null,
  });
  return pagedTable({ label, columns, first: next(0), next });
}
