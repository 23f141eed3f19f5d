// Webhook deliveries, the failed ones first, and sending them again.

import { get, path, write } from './api.js';
import { showBill } from './bill.js';
import { utcTime } from './dates.js';
import { confirm } from './dialog.js';
import { button, fill, h, pageHeading, toast } from './dom.js';
import { select } from './fields.js';
import { finder } from './finder.js';
import { problemNotice } from './problem.js';
import { badge, count, counted } from './words.js';

/** @param {import('./main.js').Visit} visit */
export async function webhookListPage(visit) {
  const failure = h('div');
  const forAdmins = { disabled: !visit.isAdmin };
  const reporting = (action) => () =>
    action().then(
      () => fill(failure),
      (error) => fill(failure, problemNotice(error)),
    );

  async function retried({ queued }) {
    toast(`${counted(queued, 'event')} will be sent again.`);
    await refresh();
    heading.firstChild.focus();
  }

  async function open({ bill_id: bill, change_id: change }) {
    if (bill) return showBill(await get(path`/bills/${bill}`));
    location.hash = `#/subscriptions/${(await get(path`/changes/${change}`)).subscription_id}`;
  }

  const actions = (it) =>
    h(
      'div.actions',
      button(
        'button.small',
        'Retry',
        reporting(() => write(path`/webhook-deliveries/${it.event_id}/retry`).then(retried)),
        forAdmins,
      ),
      button(
        'button.small',
        it.bill_id ? 'See bill' : 'See subscription',
        reporting(() => open(it)),
      ),
    );

  const heading = pageHeading(
    'Webhooks',
    h(
      'div.actions',
      button(
        'button',
        'Retry all failed…',
        async () => {
          const answer = await confirm({
            title: 'Send every failed event again?',
            body: h('p', 'Each keeps its id, so a receiver can drop one that it has already handled.'),
            action: 'Retry all',
            run: () => write('/webhook-deliveries/retry'),
          });
          if (answer) await retried(answer);
        },
        forAdmins,
      ),
    ),
  );

  const { parts, refresh } = await finder(visit, {
    label: 'Deliveries',
    noun: 'event',
    filters: select('Status', 'status', [
      ['', 'Failed'],
      ['pending', 'Pending'],
      ['delivered', 'Delivered'],
    ]),
    columns: [
      { title: 'Event', cell: (it) => [it.event_type, h('small', h('code', it.event_id))] },
      {
        title: 'Status',
        cell: (it) => [badge(it.status), it.next_attempt_at && h('small', `next at ${utcTime(it.next_attempt_at)}`)],
      },
      {
        title: 'Last attempt',
        cell: (it) => (it.last_attempt_at ? [utcTime(it.last_attempt_at), h('small', it.last_error)] : '—'),
      },
      { title: 'Attempts', number: true, cell: (it) => count(it.attempts) },
      { title: 'Actions', number: true, cell: actions },
    ],
    load: ({ status = 'failed' }, cursor, signal) =>
      get('/webhook-deliveries', { query: { status, limit: 50, cursor }, signal }),
    empty: ({ status }) => (status ? `No event is ${status}.` : 'No delivery has failed.'),
  });
  return [heading, failure, h('div.card', parts)];
}
