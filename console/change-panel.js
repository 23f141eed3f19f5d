// The form, its live preview, and the commit of exactly what the preview shows.

import { Problem, dryRun, path, write } from './api.js';
import { moment } from './dates.js';
import { confirm } from './dialog.js';
import { button, fill, h, setAvailable, toast } from './dom.js';
import { form, setValues, valuesOf } from './fields.js';
import { money } from './money.js';
import { operations } from './operations.js';
import { markFaults, problemNotice } from './problem.js';
import { BILLS_SHOWN, billsTable, dueLabel, ledger, recordHeading, warnings } from './record.js';
import { timeline } from './timeline.js';
import { changeTitle } from './words.js';

const TYPING_PAUSE = 150;
const STALE = Symbol('stale');

/** @typedef {{route: string, values: object}} Draft a form whose quote went stale, to preview and ask about again */

/** The browser's own objection to a control, as a problem. */
function invalidity(control) {
  const detail = `${control.labels[0].textContent}: ${control.validationMessage}`;
  return new Problem({ code: 'invalid_request', detail, errors: [{ pointer: `/${control.name}`, detail }] });
}

/** @param {import('./subscription.js').Account} account @param {object[]} bills @param {Draft} [draft] */
export function changePanel(account, bills, draft) {
  const { subscription, plans, isAdmin } = account;
  const choices = operations(account);
  const editor = form('Options');
  const [sheet, upcoming, status] = [h('div.stack'), h('div'), h('p.unseen', { role: 'status' })];
  const commitButton = button('button.primary', 'Commit…', commit, { disabled: !isAdmin });
  const commitBar = h('div.commit-bar', commitButton,
    h('small', isAdmin ? 'A quote holds these amounts for 30 minutes.' : 'A viewer key can preview, but not commit.'));
  const preview = h('section.preview', { 'aria-label': 'Preview' }, status, sheet, commitBar, upcoming);

  let operation = choices.find((it) => it.route === draft?.route) ?? choices[0];
  let timer, latest;
  /** The request and its answer, only while they are both on the screen and those of the form. */
  let quoted = null;

  const route = () => path`/subscriptions/${subscription.id}/` + operation.route;

  function invalidate() {
    clearTimeout(timer);
    latest?.abort();
    quoted = null;
    setAvailable(commitButton, false);
    preview.ariaBusy = 'true';
  }

  function show(content, comingBills, title) {
    fill(sheet, content);
    fill(upcoming, h('h3', title), billsTable(comingBills, account));
    preview.ariaBusy = 'false';
  }

  function showUnpriced(content, problem) {
    markFaults(editor, problem);
    fill(status);
    show(content, bills, 'Upcoming bills, as things stand');
  }

  async function price() {
    invalidate();
    latest = new AbortController();
    const signal = AbortSignal.any([account.signal, latest.signal]);
    const invalid = editor.querySelector('input:invalid, select:invalid');
    if (invalid?.validity.valueMissing) {
      const wanted = invalid.type === 'date' ? 'a date' : 'a plan';
      return showUnpriced(h('p.empty.placeholder', `Choose ${wanted} to see what the change would cost.`));
    }
    try {
      if (invalid) throw invalidity(invalid);
      const values = valuesOf(editor);
      const request = operation.request(values);
      const record = await dryRun(route(), request, { query: { upcoming: BILLS_SHOWN }, signal });
      if (signal.aborted) return;
      markFaults(editor);
      const drawing = timeline(record, operation.leaving(values), account);
      show([recordHeading(record, account), warnings(record), drawing, ledger(record)], record.upcoming,
        'Upcoming bills, after this change');
      fill(status, `${changeTitle(record, plans)}. ${dueLabel(record)}: ${money(record.first_billing_amount, record.currency)}.`);
      quoted = { request, record, values };
      setAvailable(commitButton, isAdmin);
    } catch (error) {
      if (signal.aborted) return;
      const passing = error.code === 'unreachable' || error.status >= 500;
      showUnpriced([problemNotice(error), passing && h('p', button('button', 'Preview again', price))], error);
    }
  }

  async function commit(again = false) {
    if (!quoted) return;
    const { request, record, values } = quoted;
    const dropsPending = subscription.pending_change_id && (request.replace_pending || operation.route === 'end');
    const outcome = await confirm({
      title: `Commit this change to ${subscription.id}?`,
      body: [
        again && h('p.notice.waiting', { role: 'alert' },
          'The quote no longer held, so nothing was committed. This is a new preview: check it again.'),
        recordHeading(record, account),
        warnings(record),
        dropsPending && h('p', 'The change that is scheduled now will be cancelled.'),
      ],
      action: operation.danger ? 'End subscription' : 'Commit change',
      danger: operation.danger,
      run: () => write(route(), { ...request, quote: record.quote }).catch((error) => {
        if (error.code === 'quote_stale') return STALE;
        throw error;
      }),
    });
    if (outcome === STALE) {
      toast('The quote no longer held, so nothing was committed.');
      await account.reload({ route: operation.route, values });
    } else if (outcome?.status === 'scheduled') {
      await account.written(`The change is scheduled for ${moment(outcome.effective_at, subscription)}.`);
    } else if (outcome) await account.written('The change is applied.');
  }

  function choose(choice) {
    operation = choice;
    fill(editor, operation.fields);
    operation.adjust?.(editor);
  }

  editor.addEventListener('input', (event) => {
    operation.adjust?.(editor, event.target.name);
    invalidate();
    timer = setTimeout(price, TYPING_PAUSE);
  });

  const tab = (choice) => {
    const onchange = () => {
      choose(choice);
      price();
    };
    return h('label', h('input', { type: 'radio', name: 'operation', checked: choice === operation, onchange }), choice.name);
  };

  choose(operation);
  const resumed = operation.route === draft?.route;
  if (resumed) {
    setValues(editor, draft.values);
    operation.adjust?.(editor, 'draft');
  }
  price().then(() => {
    // A rate plan that has since been replaced leaves the form on another, which is not what was asked for.
    if (!resumed || !quoted || valuesOf(editor).rate_plan_id !== draft.values.rate_plan_id) return;
    commitButton.focus();
    commit(true);
  });

  return [
    h('div.tabs', { role: 'radiogroup', 'aria-label': 'Kind of change' }, choices.map(tab)),
    h('div.workbench', editor, preview),
  ];
}
