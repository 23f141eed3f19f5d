// One batch: its progress, what it would do, and the decision to commit or cancel it.

import { get, loadPlans, path, write } from './api.js';
import { utcTime } from './dates.js';
import { confirm } from './dialog.js';
import { button, card, fill, h, pageHeading, setAvailable, stats, table, toast } from './dom.js';
import { histogram } from './histogram.js';
import { money, signedMoney } from './money.js';
import { problemNotice } from './problem.js';
import { PERIODS, badge, batchStatus, batchTitle, cause, count, counted, interval, planName } from './words.js';

const POLL_INTERVAL = 500;

const isWorking = (batch) => batch.status === 'pricing' || batch.status === 'committing';

function totalsTable(label, totals) {
  return table(label, [
    { title: 'Currency', cell: ([currency]) => h('strong', currency) },
    { title: 'Subscriptions', number: true, cell: ([, it]) => count(it.subscriptions) },
    { title: 'Credited', number: true, cell: ([, it]) => money(it.credit_amount) },
    { title: 'Charged', number: true, cell: ([, it]) => money(it.charge_amount) },
    { title: 'Due before tax', number: true, cell: ([, it]) => h('strong', money(it.amount_due)) },
    { title: 'Change in MRR', number: true, cell: ([, it]) => signedMoney(it.mrr_change) },
  ], Object.entries(totals));
}

function totalsCard(title, totals) {
  return Object.keys(totals).length > 0 && card(title, totalsTable(title, totals));
}

function causesCard(title, causes) {
  return causes.length > 0 && card(title, table(title, [
    { title: 'Cause', cell: (it) => [cause(it.code), h('small', h('code', it.code))] },
    { title: 'For example', cell: (it) => it.detail },
    { title: 'Subscriptions', number: true, cell: (it) => count(it.count) },
  ], causes));
}

function stateOf(batch, status) {
  const deadline = batch.expires_at ? ` Commit before ${utcTime(batch.expires_at)}, when its prices expire.` : '';
  return {
    pricing: 'Pricing. No subscription changes yet.',
    ready: batch.priced > 0 ? `Ready for review. Nothing has changed yet.${deadline}` : 'There is nothing to commit.',
    expired: batch.expires_at && `Its prices expired on ${utcTime(batch.expires_at)}. Price a new batch.`,
    committing: 'Committing. It goes on if you leave this page.',
    done: `Done: ${count(batch.committed)} committed by ${batch.committed_by}, ${count(batch.skipped)} skipped.`,
    cancelled: `Cancelled, with ${counted(batch.committed, 'subscription')} changed.`,
  }[status];
}

/** The change that was asked for. Options at their defaults go unsaid. */
function terms({ change }) {
  const timing = { immediate: 'at once', end_of_period: 'at the end of each period' }[change.change_at]
    ?? (change.effective_date ? `on ${change.effective_date}` : 'by grade: downgrades wait');
  const addOn = change.product_rate_plan_id ?? change.product_rate_plan_number ?? change.subscription_rate_plan_number ?? change.rate_plan_id;
  const price = change.new_product_rate_plan.unit_amount;
  return [
    `Billed every ${interval(change)}`, `takes effect ${timing}`,
    addOn && `changes the rate plan ${addOn}`,
    change.quantity && counted(change.quantity, 'seat'),
    price && `at a unit price of ${price}`,
    change.billing_cycle === 'calendar' && 'calendar cycle',
    change.billing_cadence === 'ONETIME' && 'one period, then it ends',
    change.anchor === 'keep' && 'billing day kept',
    change.proration_behavior === 'none' && 'unused time is given up',
    change.prorate === 'period' && 'credit buys days',
    change.round && `credit rounded ${change.round.replace('_', ' ')}`,
    change.sub_type && `counts as ${change.sub_type}`,
    change.replace_pending && 'replaces scheduled changes',
    change.end_trial && 'ends trials',
  ].filter(Boolean).join(' · ');
}

function origin({ filter, listed_ids: ids, created_by: name, created_at: instant }) {
  const period = filter.billing_period && PERIODS[filter.billing_period][0];
  const cohort = [filter.currency, period, ids !== null && counted(ids, 'listed id')].filter(Boolean);
  return [...cohort.map((term) => `${term} only`), `Started by ${name}, ${utcTime(instant)}`].join(' · ');
}

/** A plain link would not carry the key. */
async function download(route, name) {
  const url = URL.createObjectURL(await get(route, { as: 'blob' }));
  h('a', { href: url, download: name }).click();
  // The browser reads the blob some time after the click.
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** @param {import('./main.js').Visit} visit */
export async function batchPage({ id, isAdmin, now, signal }) {
  const route = path`/batches/${id}`;
  const [first, plans] = await Promise.all([get(route, { signal }), loadPlans(signal)]);
  const [statusBadge, counts, failure] = [h('span'), h('div'), h('div')];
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
    batch = latest;
    const status = batchStatus(batch, now);
    fill(statusBadge, badge(status));
    // Writing the same words again would have them read out at every poll.
    if (state.textContent !== stateOf(batch, status)) fill(state, stateOf(batch, status));
    const [done, all] = status === 'pricing' ? [batch.priced + batch.refused, batch.total] : [batch.committed + batch.skipped, batch.priced];
    Object.assign(progress, { hidden: !isWorking(batch), max: all || 1, value: done });
    fill(counts, stats([['Cohort', batch.total], ['Priced', batch.priced], ['Refused', batch.refused],
      ['Committed', batch.committed], ['Skipped', batch.skipped]].map(([label, number]) => [label, count(number)])));
    fill(totals, totalsCard('Totals as committed', batch.committed_totals), totalsCard('Totals as priced', batch.totals));
    fill(causes, causesCard('Refused when priced', batch.refusals), causesCard('Skipped at commit', batch.skips));
    commitButton.hidden = !['pricing', 'ready'].includes(status);
    setAvailable(commitButton, status === 'ready' && batch.priced > 0);
    cancelButton.hidden = ['done', 'cancelled'].includes(status);
    if (status !== 'pricing' && batch.priced > 0 && !spread.hasChildNodes()) drawSpread();

    // A poll that is still on its way is older than this.
    clearTimeout(timer);
    poll?.abort();
    if (isWorking(batch)) timer = setTimeout(refresh, POLL_INTERVAL);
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

  const commitButton = button('button.primary', 'Commit…', () => decide('commit', 'The commit has started.', {
    title: `Move ${counted(batch.priced, 'subscription')} to ${planName(plans, batch.change.target_plan_id)}?`,
    body: [
      h('p', terms(batch)),
      totalsTable('Totals to commit', batch.totals),
      h('p', 'A subscription whose amounts would now differ is skipped. Changes can be undone only one subscription at a time.'),
    ],
    action: 'Commit batch',
  }), { disabled: !isAdmin });

  const cancelButton = button('button', 'Cancel batch', () => decide('cancel', 'The batch is cancelled.', {
    title: 'Cancel this batch?',
    body: h('p', 'Subscriptions that it has already changed stay so. It changes no more, and cannot be resumed.'),
    action: 'Cancel batch',
    danger: true,
  }), { disabled: !isAdmin });

  const reportButton = button('button', 'Download report', async () => {
    fill(failure);
    await download(`${route}/report.csv`, `batch-${id}.csv`).catch((error) => fill(failure, problemNotice(error)));
  });

  draw(first);
  return [
    pageHeading(batchTitle(batch, plans), statusBadge, h('span.muted', origin(batch))),
    h('section.card', { 'aria-label': 'Progress' },
      h('div.with-action', state, h('div.actions', reportButton, cancelButton, commitButton)),
      h('p.muted', terms(batch)), progress, failure, counts),
    totals,
    spread,
    causes,
  ];
}
