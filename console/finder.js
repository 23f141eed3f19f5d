// A list with filters, which are kept in the address so that Back and a shared link find the same rows.

import { fill, h } from './dom.js';
import { TYPING_PAUSE, form, setValues, valuesOf } from './fields.js';
import { pagedTable } from './paging.js';
import { markFaults, problemNotice } from './problem.js';
import { counted } from './words.js';

/**
 * @param {import('./main.js').Visit} visit
 * @param {object} list
 * @param {string} list.label
 * @param {string} list.noun what one row is called
 * @param {import('./dom.js').Child} list.filters
 * @param {import('./dom.js').Column[]} list.columns
 * @param {(filters: object, cursor: any, signal: AbortSignal) => Promise<import('./paging.js').Page>} list.load
 * @param {(filters: object) => import('./dom.js').Child} list.empty
 */
export async function finder({ query, signal: left }, { label, noun, filters, columns, load, empty }) {
  const [results, status] = [h('div'), h('p.unseen', { 'aria-live': 'polite' })];
  let address = location.hash;
  let latest = new AbortController();
  let timer;

  async function find() {
    clearTimeout(timer);
    latest.abort();
    latest = new AbortController();
    const signal = AbortSignal.any([left, latest.signal]);
    // A link may have been followed a moment before `hashchange` says so.
    if (signal.aborted || location.hash !== address || !fields.checkValidity()) return;
    const values = valuesOf(fields);
    history.replaceState(
      null,
      '',
      [address.split('?')[0], String(new URLSearchParams(values))].filter(Boolean).join('?'),
    );
    address = location.hash;
    const next = (cursor) => load(values, cursor, signal);
    try {
      const first = await next();
      markFaults(fields);
      fill(results, pagedTable({ label, columns, first, next, empty: empty(values) }));
      fill(status, `${first.next_cursor ? 'More than ' : ''}${counted(first.data.length, noun)} found`);
    } catch (error) {
      if (signal.aborted) return;
      markFaults(fields, error);
      fill(results, problemNotice(error));
    }
  }

  const fields = form(`Filter ${label.toLowerCase()}`, find, filters);
  fields.role = 'search';
  fields.addEventListener('input', () => {
    clearTimeout(timer);
    timer = setTimeout(find, TYPING_PAUSE);
  });
  setValues(fields, Object.fromEntries(query));
  await find();
  return { parts: [fields, status, results], refresh: find };
}
