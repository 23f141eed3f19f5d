// Importing subscriptions from a CSV file.

import { Problem, dryRun, write } from './api.js';
import { button, card, fill, h, pageHeading, setAvailable } from './dom.js';
import { field, form, input, pair, select, valuesOf } from './fields.js';
import { pagedTable } from './paging.js';
import { markFaults, problemNotice } from './problem.js';
import { count, counted } from './words.js';

const ROUTE = '/subscriptions/import';
const FAULTS_PER_PAGE = 100;
const EXAMPLE = `id,plan_id,currency,billing_period,start_date
globex,starter,USD,MONTHLY,2025-01-31
initech,pro,EUR,ANNUAL,2024-06-01`;
const OPTIONAL = `id customer_id quantity unit_amount start_date billing_anchor trial_end timezone billing_period_count
  billing_cycle billing_cadence proration_unit current_period_paid discount_percent tax_percent
  subscription_rate_plan_number add_ons metadata`.split(/\s+/);

function faultTable(faults) {
  const next = (from) => {
    const until = from + FAULTS_PER_PAGE;
    return { data: faults.slice(from, until), next_cursor: until < faults.length ? until : null };
  };
  const columns = [
    { title: 'Line', number: true, cell: (fault) => fault.line },
    { title: 'Column', cell: (fault) => (fault.column ? h('code.whole', fault.column) : '—') },
    { title: 'Cause', cell: (fault) => fault.detail },
  ];
  return pagedTable({ label: 'Faults', columns, first: next(0), next });
}

function summary({ created, unchanged }, stored) {
  const headline = stored ? `Imported ${counted(created, 'subscription')}` : `The file would create ${counted(created, 'subscription')}`;
  return h('div.notice.good',
    h('strong', headline),
    unchanged > 0 && h('p', `Already imported, and left unchanged: ${count(unchanged)}.`),
    stored
      ? h('p', h('a', { href: '#/subscriptions' }, 'See the subscriptions'), ' or ', h('a', { href: '#/batches/new' }, 'start a batch'), '.')
      : h('p', 'Nothing is stored yet.'));
}

/** A browser refuses to read a file that was saved again after it was chosen, and fetch does not say why. */
async function checkReadable(file) {
  await file.slice(0, 1).arrayBuffer().catch(() => {
    throw new Problem({ code: 'file_changed', detail: 'the file has changed since it was chosen; choose it again' });
  });
}

/** @param {import('./main.js').Visit} visit */
export function importPage({ isAdmin, signal }) {
  const [outcome, faults] = [h('div', { role: 'status' }), h('div')];
  const clear = () => [outcome, faults].forEach((part) => fill(part));
  const picker = h('input', { type: 'file', name: 'file', accept: '.csv,.tsv,.txt,text/csv', required: true });
  const controls = h('fieldset.fields', { oninput: clear },
    field('CSV file', picker, 'Up to 256 MiB and 1,000,000 rows.'),
    pair(
      select('Date order', 'date_order',
        [['', 'Detect'], ['dmy', 'Day, month, year'], ['mdy', 'Month, day, year'], ['ymd', 'Year, month, day']],
        { hint: 'Settles 03/04/2025.' }),
      select('Decimal mark', 'decimal_mark', [['', 'Detect'], ['point', 'Point: 1,234.50'], ['comma', 'Comma: 1.234,50']],
        { hint: 'Settles 1,234.' }),
      input('Encoding', 'encoding', { placeholder: 'Detect' }, 'Such as windows-1250.')));

  const setBusy = (busy) => {
    controls.disabled = busy;
    for (const control of buttons) setAvailable(control, !busy);
  };

  async function send(store) {
    if (!upload.reportValidity()) return;
    const [[file], query] = [picker.files, valuesOf(upload)];
    clear();
    fill(outcome, h('p.muted', `${store ? 'Importing' : 'Checking'} ${file.name}…`), h('progress', { 'aria-label': 'Progress' }));
    markFaults(upload);
    setBusy(true);
    try {
      await checkReadable(file);
      fill(outcome, summary(await (store ? write(ROUTE, file, { query }) : dryRun(ROUTE, file, { query, signal })), store));
    } catch (error) {
      fill(outcome, problemNotice(error));
      markFaults(upload, error);
      const located = error.errors?.filter((fault) => fault.line != null) ?? [];
      if (located.length > 0) fill(faults, card('Faults in the file', faultTable(located)));
    } finally {
      setBusy(false);
    }
  }

  const buttons = [
    button('button', 'Check file', () => send(false)),
    button('button.primary', 'Import', () => send(true), { disabled: !isAdmin }),
  ];
  const upload = form('Import', null, controls,
    h('div.commit-bar', buttons, h('small', isAdmin ? 'All rows are stored, or none.' : 'A viewer key can check a file, but not import it.')),
    outcome);
  const names = (list) => h('p.names', list.map((name) => h('code', name)));
  return [
    pageHeading('Import subscriptions'),
    h('div.columns',
      card('File', upload),
      card('Columns',
        h('h3', 'Required'), names(['plan_id', 'currency', 'billing_period']),
        h('h3', 'Optional'), names(OPTIONAL),
        h('h3', 'Example'), h('pre', EXAMPLE))),
    faults,
  ];
}
