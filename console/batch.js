// One batch: its progress, what it would do, and the decision to commit, cancel or undo it.

import { get, loadPlans, path, write } from './api.js';
import { batchRows } from './batch-rows.js';
import { causesCard, counts, origin, progressOf, stateOf, totalsCard, totalsTable } from './batch-summary.js';
import { utcTime } from './dates.js';
import { confirm } from './dialog.js';
import { button, card, fill, h, pageHeading, setAvailable, toast } from './dom.js';
import { histogram } from './histogram.js';
import { problemNotice } from './problem.js';
import { warnings } from './record.js';
import { batchStatus, batchTerms, batchTitle } from './titles.js';
import { badge, counted } from './words.js';

const POLL_INTERVAL = 500;

/** A plain link would not carry the key. */
async function download(route, name) {
  const url = URL.createObjectURL(await get(route, { as: 'blob' }));
  h('a', { href: url, download: name }).click();
  // The browser reads the blob some time after the click.
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** @param {import('./main.js').Visit} visit */
export async function batchPage(visit) {
  const { id, isAdmin, now, signal } = visit;
  const route = path`/batches/${id}`;
  const [first, plans] = await Promise.all([get(route, { signal }), loadPlans(signal)]);
  const rows = await batchRows(visit, plans);
  const [statusBadge, figures, failure] = [h('span'), h('div.stack'), h('div')];
  const [totals, spread, causes] = [h('div.stack'), h('div'), h('div.stack')];
  const state = h('p', { role: 'status', tabindex: -1 });
  const progress = h('progress', { 'aria-label': 'Progress' });
  let batch = first;
  let timer, poll;

  async function drawSpread() {
    fill(spread, h('div'));
    try {
      const { amount_due: byCurrency } = await get(`${route}/histogram`, { signal });
      const charts = Object.entries(byCurrency).map(([currency, buckets]) => histogram(currency, buckets));
      fill(spread, card('Amounts due', h('div.charts', charts)));
    } catch (error) {
      fill(spread, card('Amounts due', problemNotice(error), h('p', button('button', 'Try again', drawSpread))));
    }
  }

  function draw(latest) {
    if (latest.status !== batch.status) rows.refresh();
    batch = latest;
    const status = batchStatus(batch, now);
    fill(statusBadge, badge(status));
    // Writing the same words again would have them read out at every poll.
    if (state.textContent !== stateOf(batch, status)) fill(state, stateOf(batch, status));
    const [done, all] = progressOf(batch) ?? [];
    Object.assign(progress, { hidden: all === undefined, max: all || 1, value: done ?? 0 });
    fill(
      figures,
      warnings(batch),
      counts(batch),
      batch.purge_at &&
        status === 'ready' &&
        h('small', `Unless it is committed, it is cancelled and its rows are deleted on ${utcTime(batch.purge_at)}.`),
    );
    fill(
      totals,
      totalsCard('Totals as committed', batch.committed_totals),
      totalsCard('Totals as priced', batch.totals),
    );
    fill(
      causes,
      causesCard('Refused when priced', batch.refusals),
      causesCard('Skipped at commit', batch.skips),
      causesCard('Not undone', batch.not_undone),
    );
    commitButton.hidden = !['pricing', 'ready'].includes(status);
    setAvailable(commitButton, status === 'ready' && batch.priced > 0);
    cancelButton.hidden = !['pricing', 'ready', 'expired', 'committing'].includes(status);
    undoButton.hidden = !['done', 'cancelled'].includes(status) || batch.committed === batch.cancelled_since;
    retryButton.hidden = !['done', 'cancelled'].includes(status) && !(status === 'ready' && batch.priced === 0);
    retryButton.hidden ||= batch.refused + batch.skipped === 0;
    rows.element.hidden = status === 'pricing' || batch.total === 0;
    if (status !== 'pricing' && batch.priced > 0 && !spread.hasChildNodes()) drawSpread();

    // A poll that is still on its way is older than this.
    clearTimeout(timer);
    poll?.abort();
    if (progressOf(batch)) timer = setTimeout(refresh, POLL_INTERVAL);
  }

  async function refresh() {
    poll = new AbortController();
    const wanted = AbortSignal.any([signal, poll.signal]);
    try {
      const latest = await get(route, { signal: wanted });
      fill(failure);
      draw(latest);
    } catch (error) {
      if (wanted.aborted) return;
      fill(failure, problemNotice(error));
      timer = setTimeout(refresh, 10 * POLL_INTERVAL);
    }
  }

  async function decide(verb, outcome, question) {
    const answer = await confirm({ ...question, run: () => write(`${route}/${verb}`) });
    if (!answer) return;
    toast(outcome);
    draw(answer);
    state.focus();
  }

  const commitButton = button(
    'button.primary',
    'Commit…',
    () =>
      decide('commit', 'The commit has started.', {
        title: `Change ${counted(batch.priced, 'subscription')}?`,
        body: [
          h('p', h('strong', batchTitle(batch, plans)), h('small', batchTerms(batch))),
          warnings(batch),
          totalsTable('Totals to commit', batch.totals),
          h(
            'p',
            'A subscription whose amounts would now differ is skipped. A change can be undone while it waits, and then until the next renewal.',
          ),
        ],
        action: 'Commit batch',
      }),
    { disabled: !isAdmin },
  );

  const cancelButton = button(
    'button',
    'Cancel batch',
    () =>
      decide('cancel', 'The batch is cancelled.', {
        title: 'Cancel this batch?',
        body: h('p', 'Subscriptions that it has already changed stay so. It changes no more, and cannot be resumed.'),
        action: 'Cancel batch',
        danger: true,
      }),
    { disabled: !isAdmin },
  );

  const undoButton = button(
    'button',
    'Undo…',
    () =>
      decide('undo', 'The undo has started.', {
        title: `Undo ${counted(batch.committed - batch.cancelled_since, 'change')}?`,
        body: [
          h(
            'p',
            'Changes that still wait are cancelled. Those that have taken effect are reverted, each with a bill: it gives back what the change collected, and collects what the change saved the customer.',
          ),
          h('p', 'A subscription that has renewed or changed again since stays as it is, and is reported.'),
        ],
        action: 'Undo batch',
        danger: true,
      }),
    { disabled: !isAdmin },
  );

  const retryButton = button(
    'button',
    'Retry the rest',
    async () => {
      fill(failure);
      try {
        const retry = await write(`${route}/retry`);
        if (!signal.aborted) location.hash = `#/batches/${retry.id}`;
      } catch (error) {
        fill(failure, problemNotice(error));
      }
    },
    { title: 'Prices a new batch of the rows that were refused or skipped' },
  );

  const reportButton = button('button', 'Download report', async () => {
    fill(failure);
    await download(`${route}/report.csv?for=spreadsheet`, `batch-${id}.csv`).catch((error) =>
      fill(failure, problemNotice(error)),
    );
  });

  draw(first);
  return [
    pageHeading(batchTitle(batch, plans), statusBadge, h('span.muted', origin(batch))),
    h(
      'section.card',
      { 'aria-label': 'Progress' },
      h('div.with-action', state, h('div.actions', reportButton, retryButton, cancelButton, undoButton, commitButton)),
      h('p.muted', batchTerms(batch)),
      batch.retry_of &&
        h('p.muted', 'It retries ', h('a.inline', { href: `#/batches/${batch.retry_of}` }, 'an earlier batch'), '.'),
      progress,
      failure,
      figures,
    ),
    totals,
    causes,
    rows.element,
    spread,
  ];
}
