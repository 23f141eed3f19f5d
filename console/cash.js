// @ts-check
// The cash that a record moves. Each amount is a `due_now` or a bill's `total`: a record's other figures are before
// tax, and know nothing of the changes that share its day.

import { get, path } from './api.js';
import { date } from './dates.js';
import { h } from './dom.js';
import { isZero, money } from './money.js';

/**
 * @typedef {object} Bill
 * @property {string} date
 * @property {string} due_at
 * @property {string} total
 * @property {string} net_tax_amount
 * @property {boolean} includes_pending_change
 *
 * @typedef {object} ChangeRecord
 * @property {string} status
 * @property {string} created_at
 * @property {string} effective_at
 * @property {string} due_now
 * @property {{tax_amount: string}[]} lines
 *
 * @typedef {object} Bills some of a subscription's bills
 * @property {Bill[]} data
 * @property {boolean} isComplete whether there are no others
 *
 * @typedef {object} Cash
 * @property {string} label
 * @property {string} [amount] signed as a bill's total is; absent when there is no bill to show
 * @property {Bill} [bill] where the amount comes from, unless it is the record's `due_now`
 */

/** Most changes are within the first number of bills. The service gives no more than the second. */
const LOOK_AHEAD = [24, 120];

/** @param {ChangeRecord} record */
export const waits = (record) => Date.parse(record.effective_at) > Date.parse(record.created_at);

/** @param {Bill} bill @param {ChangeRecord} record @returns {number} negative when the bill comes first */
const after = (bill, record) => Date.parse(bill.due_at) - Date.parse(record.effective_at);

/** @param {string} label @param {boolean} isTaxed */
const withTax = (label, isTaxed) => (isTaxed ? `${label}, with tax` : label);

/** @param {string} label @param {Bill} bill @returns {Cash} */
const billed = (label, bill) => ({
  label: withTax(`${label} ${date(bill.date)}`, !isZero(bill.net_tax_amount)),
  amount: bill.total,
  bill,
});

/** @param {ChangeRecord} record @returns {Cash} */
function atOnce({ status, due_now: amount, lines }) {
  if (isZero(amount)) return { label: 'No cash moves at once', amount };
  const direction = amount.startsWith('-') ? 'To give back' : 'To collect';
  const isTaxed = lines.some((line) => !isZero(line.tax_amount));
  return { label: withTax(`${direction} ${status === 'held' ? 'if confirmed' : 'at once'}`, isTaxed), amount };
}

/** The first bill from a change's day on. @param {ChangeRecord} record @param {Bills} upcoming @returns {Cash} */
export function firstBill(record, upcoming) {
  const bill = upcoming.data.find((it) => after(it, record) >= 0);
  if (bill) return billed(after(bill, record) === 0 ? 'Bill of' : 'Next bill, on', bill);
  return { label: upcoming.isComplete ? 'No bill follows' : 'Its bill is too far ahead to show' };
}

/**
 * A bill names only the last of the changes that share its instant, so it is found by that instant.
 * @param {ChangeRecord} record @param {Bills} issued newest first @returns {Cash}
 */
function issuedBill(record, issued) {
  const bill = issued.data.find((it) => it.includes_pending_change && after(it, record) === 0);
  if (bill) return billed('Bill of', bill);
  const isKnown = issued.isComplete || issued.data.some((it) => after(it, record) < 0);
  return { label: isKnown ? 'Nothing was billed that day' : 'See the earlier bills' };
}

/**
 * @param {ChangeRecord} record
 * @param {Bills} bills the issued ones if the change has taken effect, and otherwise the upcoming ones
 * @returns {Cash}
 */
export function cashOf(record, bills) {
  if (['cancelled', 'expired'].includes(record.status)) return { label: 'Never billed' };
  if (!waits(record)) return atOnce(record);
  return ['preview', 'scheduled'].includes(record.status) ? firstBill(record, bills) : issuedBill(record, bills);
}

/** For a table's cell. @param {Cash} cash @param {string} currency */
export const cashCell = ({ label, amount }, currency, selector = 'span') => [
  amount && h(selector, money(amount, currency)),
  h('small', label),
];

/**
 * Asks for upcoming bills, and for more of them if they stop short of a change.
 * @template {{data: Bill[], changes: ChangeRecord[]}} Answer
 * @param {(limit: number) => Promise<Answer>} read
 * @returns {Promise<Answer & Bills>}
 */
export async function lookAhead(read, [limit, ...further] = LOOK_AHEAD) {
  const answer = await read(limit);
  const isComplete = answer.data.length < limit;
  const reaches = answer.changes.every((record) => answer.data.some((bill) => after(bill, record) >= 0));
  return isComplete || reaches || further.length === 0 ? { ...answer, isComplete } : lookAhead(read, further);
}

/**
 * A subscription's upcoming bills, as far as these changes.
 * @param {string} id @param {ChangeRecord[]} changes @param {AbortSignal} signal @returns {Promise<Bills>}
 */
export const loadUpcoming = (id, changes, signal) =>
  lookAhead(async (limit) => {
    const { data } = await get(path`/subscriptions/${id}/upcoming`, { query: { limit }, signal });
    return { data, changes };
  });
