// Importing a file. It is checked whenever it or an option changes, and only what was checked can be stored.

import { Problem, dryRun, loadPlans, write } from './api.js';
import { button, card, fill, h, pageHeading, setAvailable } from './dom.js';
import { field, form, input, pair, select, valuesOf } from './fields.js';
import { firstSteps } from './first-steps.js';
import { CATALOG, SUBSCRIPTIONS } from './import-kinds.js';
import { columnMapping } from './import-mapping.js';
import { mappingNotice, outcomeNotice, remarksCard, reportCards } from './import-report.js';
import { markFaults, problemNotice } from './problem.js';

/** A browser refuses to read a file that was saved again after it was chosen, and fetch does not say why. */
async function checkReadable(file) {
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw new Problem({ code: 'file_changed', detail: 'the file has changed since it was chosen; choose it again' });
    });
}

const optionFields = () => [
  pair(
    select('Amounts', 'amounts', [
      ['', 'As usual'],
      ['minor', 'Minor units: 3000'],
    ]),
    select('Date order', 'date_order', [
      ['', 'Detect'],
      ['dmy', 'Day, month, year'],
      ['mdy', 'Month, day, year'],
      ['ymd', 'Year, month, day'],
    ]),
  ),
  pair(
    select('Decimal mark', 'decimal_mark', [
      ['', 'Detect'],
      ['point', 'Point: 1,234.50'],
      ['comma', 'Comma: 1.234,50'],
    ]),
    input('Encoding', 'encoding', { placeholder: 'Detect' }),
  ),
];

/** @param {import('./import-kinds.js').ImportKind} kind @param {import('./main.js').Visit} visit */
async function importPage(kind, { isAdmin, signal: left }) {
  const [plans, firstShown] = await Promise.all([loadPlans(left), firstSteps(left)]);
  const [steps, outcome, report] = [h('div', firstShown), h('div', { role: 'status' }), h('div.stack')];
  const picker = h('input', { type: 'file', name: 'file', accept: '.csv,.tsv,.txt,.json,.xlsx' });
  const mapping = columnMapping(kind, () => send(false));
  const importButton = button('button.primary', 'Import', () => send(true), { disabled: !isAdmin });
  let latest = new AbortController();

  function showFailure(error, store) {
    const located = error.errors?.filter((fault) => fault.line != null) ?? [];
    // The header need not be on the first line, so its faults are known by their advice.
    const headerFaults = located.filter((fault) => fault.detail.includes('map option'));
    const unknown = mapping.refused(headerFaults.map((fault) => fault.column).filter(Boolean));
    if (unknown.length > 0 && headerFaults.length === located.length) {
      const missing = headerFaults.filter((fault) => !fault.column).map((fault) => fault.pointer.slice(1));
      return fill(outcome, mappingNotice(missing));
    }
    fill(outcome, problemNotice(error));
    markFaults(upload, error);
    if (error.isPassing && !store) outcome.append(button('button.more', 'Check again', () => send(false)));
    setAvailable(importButton, error.isPassing && store);
    fill(report, remarksCard('Faults', located));
  }

  async function send(store) {
    latest.abort();
    latest = new AbortController();
    const signal = AbortSignal.any([left, latest.signal]);
    const [[file], query] = [picker.files, { ...valuesOf(upload), map: mapping.query() }];
    setAvailable(importButton, false);
    markFaults(upload);
    fill(report);
    fill(
      outcome,
      file && [
        h('p.muted', `${store ? 'Importing' : 'Checking'} ${file.name}…`),
        h('progress', { 'aria-label': 'Progress' }),
      ],
    );
    if (!file) return;
    controls.disabled = mapping.element.inert = store;
    try {
      await checkReadable(file);
      const result = await (store ? write(kind.route, file, { query }) : dryRun(kind.route, file, { query, signal }));
      if (store) fill(steps, await firstSteps(left).catch(() => null));
      if (signal.aborted) return;
      fill(outcome, outcomeNotice(kind, result, store));
      fill(report, reportCards(kind, result, plans));
      mapping.read(result.columns);
      setAvailable(importButton, !store && isAdmin);
    } catch (error) {
      if (!signal.aborted) showFailure(error, store);
    } finally {
      if (store) controls.disabled = mapping.element.inert = false;
    }
  }

  const onchange = ({ target }) => {
    if (target === picker) mapping.reset();
    send(false);
  };
  const controls = h(
    'fieldset.fields',
    { onchange },
    field('CSV, JSON or .xlsx file', picker, 'Up to 256 MiB and 1,000,000 rows.'),
    optionFields(),
  );
  const upload = form(
    'Upload',
    null,
    controls,
    outcome,
    h(
      'div.commit-bar',
      importButton,
      h('small', isAdmin ? 'All rows are stored, or none.' : 'A viewer key can check a file, but not import it.'),
    ),
  );
  setAvailable(importButton, false);
  return [
    pageHeading(kind.title),
    steps,
    h(
      'div.columns',
      card('File', upload),
      card(
        'What goes in',
        h('p', kind.sources),
        h('p', 'For any other layout, say which column is which once the file is chosen, or use these headers:'),
        h('pre', kind.example),
        h(
          'details',
          h('summary', 'All fields'),
          h(
            'p.names',
            kind.fields.map((name) => h('code', name)),
          ),
        ),
      ),
    ),
    mapping.element,
    report,
  ];
}

export const subscriptionImportPage = (visit) => importPage(SUBSCRIPTIONS, visit);
export const catalogImportPage = (visit) => importPage(CATALOG, visit);
