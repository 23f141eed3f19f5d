// One subscription: where it stands, its timeline, the form that changes it, and its history.

import { get, loadPlans, path } from './api.js';
import { cashCell, cashOf, loadUpcoming } from './cash.js';
import { moment, timeIn } from './dates.js';
import { detailsButton } from './details.js';
import { button, card, fill, h, pageHeading, table, toast, whole } from './dom.js';
import { historyCard, loadHistory } from './history.js';
import { offeredActions } from './order-editor.js';
import { orderPanel } from './order-panel.js';
import { problemNotice } from './problem.js';
import { cancelButton, heldCash, holdButtons } from './record-buttons.js';
import { showRecord } from './record.js';
import { standingCard } from './standing.js';
import { timelineFigure } from './timeline.js';
import { changeTitle } from './titles.js';
import { badge, capitalised } from './words.js';

/**
 * @typedef {object} Account what the parts of this page share
 * @property {object} subscription
 * @property {Map<string, object>} plans
 * @property {import('./paging.js').Page} bills the newest that were issued
 * @property {import('./paging.js').Page} changes the newest that were made
 * @property {object[]} upcoming the next bills, at least as far as the last waiting change
 * @property {import('./cash.js').Bills} coming those, and the others that were read
 * @property {object[]} waiting the changes that wait, soonest first
 * @property {object | null} held
 * @property {string} now
 * @property {boolean} isAdmin
 * @property {AbortSignal} signal
 * @property {(outcome: string) => Promise<void>} written reports a write, and draws the page again
 * @property {(draft: import('./order-editor.js').Draft) => Promise<void>} reload draws it again, keeping the form
 */

const UPCOMING = { least: 4, most: 24 };

async function load(id, signal) {
  const [{ now }, subscription, plans, changes, bills] = await Promise.all([
    get('/whoami', { signal }),
    get(path`/subscriptions/${id}`, { signal }),
    loadPlans(signal),
    loadHistory(id, 'changes', signal),
    loadHistory(id, 'bills', signal),
  ]);
  const record = (changeId) =>
    changeId && (changes.data.find((it) => it.id === changeId) ?? get(path`/changes/${changeId}`, { signal }));
  const [held, ...waiting] = await Promise.all(
    [subscription.held_change_id, ...subscription.scheduled_change_ids].map(record),
  );
  const coming = await loadUpcoming(id, waiting, signal);
  const upcoming = coming.data
    .slice(0, UPCOMING.most)
    .filter((bill, index) => index < UPCOMING.least || waiting.some((it) => bill.due_at <= it.effective_at));
  return { now, subscription, plans, changes, bills, upcoming, coming, waiting, held };
}

/** @param {Account} account */
function holdNotice(account) {
  const { held, plans, subscription } = account;
  const until = timeIn(held.expires_at, subscription.timezone);
  return h(
    'section.notice.waiting.with-action',
    { 'aria-label': 'Hold' },
    h(
      'div',
      h('p', h('strong', 'On hold: '), changeTitle(held, plans)),
      h('p', `${capitalised(heldCash(held))} if it is confirmed by ${until}. Until then no other change can be made.`),
    ),
    h('div.actions', holdButtons(held, account)),
  );
}

/** @param {Account} account */
function waitingTable(account) {
  const { waiting, coming, plans, subscription } = account;
  const details = (record) =>
    button('button.small', 'Details', () => showRecord(record, coming, plans, subscription.timezone));
  return table(
    'Waiting changes',
    [
      { title: 'Waits for', cell: (it) => whole(moment(it.effective_at, subscription)) },
      {
        title: 'Change',
        cell: (it) => [changeTitle(it, plans), h('small', `by ${it.created_by}`, it.batch_id && ', in a batch')],
      },
      { title: 'Amount', number: true, cell: (it) => cashCell(cashOf(it, coming), it.currency) },
      { title: 'Actions', number: true, cell: (it) => h('div.actions', cancelButton(it, account), details(it)) },
    ],
    waiting,
  );
}

/** @param {import('./main.js').Visit} visit */
export async function subscriptionPage({ id, isAdmin, signal }) {
  const page = h('div.stack');

  async function draw(draft) {
    const account = { ...(await load(id, signal)), isAdmin, signal, written, reload };
    const { subscription, waiting, held } = account;
    const timeline = [timelineFigure(account), waiting.length > 0 && waitingTable(account)];
    fill(
      page,
      pageHeading(
        id,
        badge(subscription.status),
        subscription.customer_id && h('span.muted', `Customer ${subscription.customer_id}`),
        h('div.actions', detailsButton(account)),
      ),
      held && holdNotice(account),
      standingCard(account),
      timeline.some(Boolean) && card('Timeline', timeline),
      !held && offeredActions(account).length > 0 && card('Make a change', orderPanel(account, draft)),
      historyCard(account),
    );
  }

  async function reload(draft) {
    page.inert = true;
    try {
      await draw(draft);
    } catch (error) {
      // What is on the screen is known to be out of date, so it goes.
      fill(
        page,
        pageHeading(id),
        problemNotice(error),
        h(
          'p',
          button('button', 'Try again', () => reload(draft)),
        ),
      );
    }
    page.inert = false;
    page.querySelector('h1').focus();
  }

  function written(outcome) {
    toast(outcome);
    return reload();
  }

  await draw();
  return page;
}
