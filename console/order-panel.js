// An order's form, its live preview, and the commit of exactly what the preview shows.

import { Problem, dryRun, path, write } from './api.js';
import { upcomingTable } from './bill.js';
import { cashOf, lookAhead, waits } from './cash.js';
import { moment } from './dates.js';
import { confirm } from './dialog.js';
import { button, fill, h, setAvailable, toast } from './dom.js';
import { TYPING_PAUSE, form } from './fields.js';
import { money } from './money.js';
import { orderEditor } from './order-editor.js';
import { markFaults, problemNotice } from './problem.js';
import { prorationFigure } from './proration.js';
import { displacements, recordHeading, recordLedger, warnings } from './record.js';
import { changeTitle } from './titles.js';

const BILLS_SHOWN = 4;
const STALE = Symbol('stale');

/** The browser's own objection to a control, as a problem. */
function invalidity(control) {
  const detail = `${control.labels[0].textContent}: ${control.validationMessage}`;
  return new Problem({ code: 'invalid_request', detail, errors: [{ pointer: `/${control.name}`, detail }] });
}

/** An action that needs fields, and has none filled in. */
const isBlank = ({ type, rate_plan_id: _, ...stated }) =>
  ['change', 'set_terms'].includes(type) && Object.values(stated).every((value) => value === undefined);

/** The rate plans that an order takes away, as they are now. */
function leaving({ actions }, subscription) {
  const held = [subscription, ...subscription.add_ons];
  const takes = ({ type, rate_plan_id: id = subscription.rate_plan_id }, ratePlan) =>
    ['end', 'pause'].includes(type) || (['change', 'remove'].includes(type) && id === ratePlan.rate_plan_id);
  return held.filter((ratePlan) => actions.some((action) => takes(action, ratePlan)));
}

function outcomeText(record, subscription) {
  if (record.status === 'held') return 'The change is on hold.';
  return record.status === 'scheduled'
    ? `The change waits for ${moment(record.effective_at, subscription)}.`
    : 'The change is applied.';
}

/**
 * @param {import('./subscription.js').Account} account
 * @param {import('./order-editor.js').Draft} [draft] a form whose quote went stale, to preview and ask about again
 */
export function orderPanel(account, draft) {
  const { subscription, plans, isAdmin } = account;
  const route = path`/subscriptions/${subscription.id}/orders`;
  const editor = orderEditor(account, draft);
  const fields = form('Order', null, editor.fields);
  const [sheet, upcoming, status] = [h('div.stack'), h('div'), h('p.unseen', { role: 'status' })];
  const commitButton = button('button.primary', 'Commit…', commit, { disabled: !isAdmin });
  const commitBar = h(
    'div.commit-bar',
    commitButton,
    h('small', isAdmin ? 'A quote keeps these amounts for 30 minutes.' : 'A viewer key can preview, but not commit.'),
  );
  const preview = h('section.preview', { 'aria-label': 'Preview' }, status, sheet, commitBar, upcoming);

  let timer, latest;
  /** The order and its answer, only while they are both on the screen and those of the form. */
  let quoted = null;

  function invalidate() {
    clearTimeout(timer);
    latest?.abort();
    quoted = null;
    setAvailable(commitButton, false);
    preview.ariaBusy = 'true';
  }

  function show(content, bills, title) {
    fill(sheet, content);
    fill(upcoming, h('h3', title), upcomingTable(bills.slice(0, BILLS_SHOWN), account));
    preview.ariaBusy = 'false';
  }

  function showUnpriced(content, problem) {
    markFaults(fields, problem);
    fill(status);
    show(content, account.upcoming, 'Upcoming bills, as things stand');
  }

  async function price() {
    invalidate();
    latest = new AbortController();
    const signal = AbortSignal.any([account.signal, latest.signal]);
    const [invalid, order] = [fields.querySelector('input:invalid, select:invalid'), editor.order()];
    if (invalid?.validity.valueMissing || order.actions.some(isBlank)) {
      const wanted = invalid ? `Fill in “${invalid.labels[0].textContent}”` : 'Say what should change';
      return showUnpriced(h('p.empty.placeholder', `${wanted} to see what it would cost.`));
    }
    try {
      if (invalid) throw invalidity(invalid);
      const { record, ...bills } = await lookAhead(async (limit) => {
        // With `hold`, the bills would be those of a hold that is never confirmed. The quote serves either way.
        const answer = await dryRun(route, { ...order, hold: undefined }, { query: { upcoming: limit }, signal });
        return { record: answer, data: answer.upcoming, changes: [answer] };
      });
      if (signal.aborted) return;
      markFaults(fields);
      show(
        [
          recordHeading(record, bills, account),
          warnings(record),
          displacements(record, account),
          prorationFigure(record, leaving(order, subscription), account),
          recordLedger(record, bills),
        ],
        record.upcoming,
        'Upcoming bills, after this change',
      );
      const { label, amount } = cashOf(record, bills);
      fill(status, `${changeTitle(record, plans)}. ${label}${amount ? `: ${money(amount, record.currency)}` : ''}.`);
      quoted = { order, record, bills, values: editor.values() };
      setAvailable(commitButton, isAdmin);
    } catch (error) {
      if (signal.aborted) return;
      showUnpriced([problemNotice(error), error.isPassing && h('p', button('button', 'Preview again', price))], error);
    }
  }

  async function commit(again = false) {
    if (!quoted) return;
    const { order, record, bills, values } = quoted;
    const [holds, ends] = [order.hold && !waits(record), order.actions.some(({ type }) => type === 'end')];
    const outcome = await confirm({
      title: `${holds ? 'Hold' : 'Commit'} this change to ${subscription.id}?`,
      body: [
        again &&
          h(
            'p.notice.waiting',
            { role: 'alert' },
            'The quote no longer held, so nothing was committed. This is a new preview: check it again.',
          ),
        recordHeading(record, bills, account),
        warnings(record),
        displacements(record, account),
        order.hold &&
          h(
            'p',
            holds
              ? 'Nothing moves or is billed until the hold is confirmed. It expires within 23 hours.'
              : 'A change that waits is not held: it takes effect on its day, with no confirmation.',
          ),
      ],
      action: holds ? 'Hold change' : ends ? 'End subscription' : 'Commit change',
      danger: ends,
      run: () =>
        write(route, { ...order, quote: record.quote }).catch((error) => {
          if (error.code === 'quote_stale') return STALE;
          throw error;
        }),
    });
    if (outcome === STALE) {
      toast('The quote no longer held, so nothing was committed.');
      await account.reload(values);
    } else if (outcome) await account.written(outcomeText(outcome, subscription));
  }

  fields.addEventListener('input', () => {
    invalidate();
    timer = setTimeout(price, TYPING_PAUSE);
  });

  price().then(() => {
    // A rate plan or an action that is no longer offered leaves the form on another, which is not what was asked for.
    if (!draft || JSON.stringify(quoted?.values) !== JSON.stringify(draft)) return;
    commitButton.focus();
    commit(true);
  });

  return h('div.workbench', fields, preview);
}
