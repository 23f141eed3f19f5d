// Starting a batch: which subscriptions, and what change.

import { loadPlans, write } from './api.js';
import { PERIOD_CHOICES, planChangeFields, planChangeRequest, planChoices, revealPlanChange } from './change-fields.js';
import { button, card, fill, h, pageHeading } from './dom.js';
import { checkbox, field, form, pair, reveal, select, setValues, valuesOf } from './fields.js';
import { markFaults, problemNotice } from './problem.js';

function batchRequest(values) {
  const {
    filter_plan_id: plan, filter_currency: currency, filter_billing_period: period, filter_subscription_ids: ids,
    with_add_ons: withAddOns, ...change
  } = values;
  return {
    filter: { plan_id: plan, currency, billing_period: period, subscription_ids: ids?.split(/[\s,;]+/).filter(Boolean) },
    change: { ...planChangeRequest(change), ...(withAddOns && { product_rate_plan_id: plan }) },
  };
}

/** @param {import('./main.js').Visit} visit */
export async function batchFormPage({ signal }) {
  const plans = await loadPlans(signal);
  const currencies = new Set([...plans.values()].flatMap((plan) => plan.prices.map((price) => price.currency)));
  const failure = h('div');

  async function start() {
    if (!editor.reportValidity()) return;
    fill(failure);
    try {
      const batch = await write('/batches', batchRequest(valuesOf(editor)));
      if (!signal.aborted) location.hash = `#/batches/${batch.id}`;
    } catch (error) {
      fill(failure, problemNotice(error));
      markFaults(editor, error);
    }
  }

  const editor = form('New batch', null,
    h('div.columns',
      card('Which subscriptions', h('div.fields',
        select('Current plan', 'filter_plan_id', [['', 'Any plan'], ...planChoices([...plans.values()])]),
        checkbox('Also where it is held as an add-on', 'with_add_ons'),
        pair(
          select('Currency', 'filter_currency', [['', 'Any currency'], ...[...currencies].sort().map((code) => [code, code])]),
          select('Current period', 'filter_billing_period', [['', 'Any period'], ...PERIOD_CHOICES])),
        field('Only these ids', h('textarea', { name: 'filter_subscription_ids', rows: 5, spellcheck: 'false' }),
          'Optional. Separate them with spaces, commas or new lines.'),
        h('p.notice.waiting', 'Every subscription in the batch gets the same billing period, cycle and cadence. '
          + 'To keep annual and monthly customers as they are, run a batch for each.'))),
      card('The change', h('div.fields', planChangeFields(plans, { pending: true, trialing: true })))),
    failure,
    h('div.commit-bar', button('button.primary', 'Price the batch', start), h('small', 'Pricing changes no subscription.')));

  const adjust = (event) => {
    const { filter_plan_id: plan, filter_billing_period: period, with_add_ons: withAddOns } = editor.elements;
    if (event?.target === period) setValues(editor, { billing_period: period.value });
    reveal(withAddOns, Boolean(plan.value));
    revealPlanChange(editor);
  };
  editor.addEventListener('input', adjust);
  setValues(editor, { billing_period: 'MONTHLY' });
  adjust();
  return [pageHeading('New batch'), editor];
}
