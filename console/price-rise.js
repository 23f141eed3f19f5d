// A price rise in three questions. It becomes a batch, which is reviewed before anything changes.

import { loadPlans } from './api.js';
import { batchForm, cohortFields } from './cohort.js';
import { card, h, pageHeading } from './dom.js';
import { amountInput, choicesOf, dateInput, pair, reveal, select, setHint, valuesOf } from './fields.js';

const PERCENT = '\\d+(\\.\\d+)?';

const SIZES = {
  percent: ['By a percentage', 'Each subscription’s own price rises, so a negotiated price stays in proportion.'],
  catalog: ['To the catalog price', 'Every subscription gets today’s catalog price, even one that pays more now.'],
};

const TIMINGS = {
  not_before: [
    'At the first renewal from that date',
    'No one pays more for a period that has begun. An annual customer’s price rises when the year renews.',
  ],
  effective_date: [
    'On that date exactly',
    'The rest of each period is credited at the old price and charged at the new, in a bill of that day.',
  ],
};

/** @param {import('./main.js').Visit} visit */
export async function priceRisePage({ query, now, signal }) {
  const plans = await loadPlans(signal);
  const cohort = cohortFields(plans, { planRequired: true, query });
  const size = h(
    'fieldset.fields',
    pair(
      select('Raise', 'size', choicesOf(SIZES)),
      amountInput('Percent', 'price_change_percent', {
        required: true,
        pattern: PERCENT,
        title: 'A number such as 10 or 7.5',
      }),
    ),
    h(
      'small',
      'Intervals, seats, discounts and billing days stay. So does the catalog: edit the plan to charge new customers more.',
    ),
  );
  const timing = h(
    'fieldset.fields',
    dateInput('From', 'from', { required: true, min: now.slice(0, 10) }),
    select('Takes effect', 'timing', choicesOf(TIMINGS)),
  );

  function order() {
    const [{ price_change_percent: percent }, { from, timing: field }] = [valuesOf(size), valuesOf(timing)];
    return {
      actions: [{ type: 'change', ...(percent ? { price_change_percent: percent } : { catalog_price: true }) }],
      [field]: from,
    };
  }

  function adjust() {
    const { size: kind, price_change_percent: percent } = size.elements;
    reveal(percent, kind.value === 'percent');
    setHint(kind, SIZES[kind.value][1]);
    setHint(timing.elements.timing, TIMINGS[timing.elements.timing.value][1]);
  }

  const editor = batchForm(
    { label: 'Price rise', action: 'Review the rise', cohort, order, signal },
    card('1. Whose price rises', cohort),
    h('div.stack', card('2. By how much', size), card('3. When', timing)),
  );
  editor.addEventListener('input', adjust);
  adjust();
  return [pageHeading('Raise prices'), editor];
}
