// Every change that waits for its day, or for its hold to be confirmed.

import { get, loadPlans } from './api.js';
import { cashCell, cashOf, loadUpcoming } from './cash.js';
import { utcMoment, utcStart, utcTime } from './dates.js';
import { button, h, pageHeading, toast } from './dom.js';
import { dateInput, input, select } from './fields.js';
import { finder } from './finder.js';
import { cancelButton, holdButtons } from './record-buttons.js';
import { showRecord } from './record.js';
import { changeTitle } from './titles.js';
import { holder } from './words.js';

/** Each change comes with its subscription's upcoming bills, as `coming`. A hold needs none. */
async function load({ status = 'scheduled', from, until, batch_id: batch }, cursor, signal) {
  const query = {
    status,
    batch_id: batch,
    effective_from: utcStart(from),
    effective_before: utcStart(until, 1),
    limit: 50,
    cursor,
  };
  const page = await get('/changes', { query, signal });
  const scheduled = page.data.filter((it) => it.status === 'scheduled');
  const read = async (id) => {
    const own = scheduled.filter((it) => it.subscription_id === id);
    return [id, await loadUpcoming(id, own, signal)];
  };
  const coming = new Map(await Promise.all([...new Set(scheduled.map((it) => it.subscription_id))].map(read)));
  return { ...page, data: page.data.map((it) => ({ ...it, coming: coming.get(it.subscription_id) })) };
}

/** @param {import('./main.js').Visit} visit */
export async function waitingListPage(visit) {
  const plans = await loadPlans(visit.signal);
  const heading = pageHeading('Waiting changes');
  const written = async (outcome) => {
    toast(outcome);
    await refresh();
    heading.firstChild.focus();
  };
  const desk = { plans, isAdmin: visit.isAdmin, written };
  const isHeld = (record) => record.status === 'held';
  const origin = (it) =>
    h(
      'small',
      `by ${it.created_by}`,
      it.batch_id && [', in ', h('a.inline', { href: `#/batches/${it.batch_id}` }, 'a batch')],
    );
  const actions = (it) =>
    h(
      'div.actions',
      isHeld(it) ? holdButtons(it, desk) : cancelButton(it, desk),
      button('button.small', 'Details', () => showRecord(it, it.coming, plans, 'UTC')),
    );
  const { parts, refresh } = await finder(visit, {
    label: 'Waiting changes',
    noun: 'change',
    filters: [
      select('Waiting for', 'status', [
        ['', 'Its day'],
        ['held', 'Confirmation of a hold'],
      ]),
      dateInput('From', 'from'),
      dateInput('Until', 'until'),
      input('Batch id', 'batch_id'),
    ],
    columns: [
      { title: 'Subscription', cell: holder },
      {
        title: 'Takes effect',
        cell: (it) => [utcMoment(it.effective_at), isHeld(it) && h('small', `held until ${utcTime(it.expires_at)}`)],
      },
      { title: 'Change', cell: (it) => [changeTitle(it, plans), origin(it)] },
      { title: 'Amount', number: true, cell: (it) => cashCell(cashOf(it, it.coming), it.currency) },
      { title: 'Actions', number: true, cell: actions },
    ],
    load,
    empty: (filters) => (Object.keys(filters).length > 0 ? 'No waiting change matches.' : 'No change is waiting.'),
  });
  return [heading, h('div.card', parts)];
}
