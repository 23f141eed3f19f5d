// Every change that waits for its day, or for its hold to be confirmed.

import { get, loadPlans } from './api.js';
import { utcMoment, utcStart, utcTime } from './dates.js';
import { button, h, pageHeading, toast } from './dom.js';
import { dateInput, input, select } from './fields.js';
import { finder } from './finder.js';
import { money } from './money.js';
import { cancelButton, holdButtons } from './record-buttons.js';
import { showRecord } from './record.js';
import { changeTitle } from './titles.js';
import { holder } from './words.js';

function load({ status = 'scheduled', from, until, batch_id: batch }, cursor, signal) {
  const query = {
    status,
    batch_id: batch,
    effective_from: utcStart(from),
    effective_before: utcStart(until, 1),
    limit: 50,
    cursor,
  };
  return get('/changes', { query, signal });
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
      button('button.small', 'Details', () => showRecord(it, plans, 'UTC')),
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
      { title: 'Due then, before tax', number: true, cell: (it) => money(it.first_billing_amount, it.currency) },
      { title: 'Actions', number: true, cell: actions },
    ],
    load,
    empty: (filters) => (Object.keys(filters).length > 0 ? 'No waiting change matches.' : 'No change is waiting.'),
  });
  return [heading, h('div.card', parts)];
}
