// The options of a change. Controls are named after the request's fields, so a problem's pointer finds its control.

import { h } from './dom.js';
import { checkbox, input, pair, reveal, select } from './fields.js';
import { PERIODS } from './words.js';

export const PERIOD_CHOICES = Object.entries(PERIODS).map(([value, [name]]) => [value, name]);
export const NOW = ['immediate', 'Now'];
export const PERIOD_END = ['end_of_period', 'At the end of the period'];
export const RESET = ['reset', 'Start a new period'];
export const KEEP = ['keep', 'Keep the billing day'];

/** Ids tell apart plans that share a name. */
export function planChoices(plans) {
  const uses = new Map();
  for (const { name } of plans) uses.set(name, (uses.get(name) ?? 0) + 1);
  return plans.map(({ id, name }) => [id, uses.get(name) > 1 ? `${name} (${id})` : name]);
}

export function targetField(label, name, plans) {
  const open = [...plans.values()].filter((plan) => !plan.archived);
  const rank = (plan) => plan.grade ?? Number.MAX_SAFE_INTEGER;
  open.sort((one, other) => rank(one) - rank(other) || one.name.localeCompare(other.name));
  return select(label, name, [['', 'Choose a plan'], ...planChoices(open)], { required: true });
}

export const periodField = () => select('Billing period', 'billing_period', PERIOD_CHOICES);
export const seatsField = (placeholder) => input('Seats', 'quantity', { type: 'number', min: 1, max: 1_000_000, placeholder });
export const timingField = (...choices) => select('Takes effect', 'change_at', choices);
export const anchorField = (...choices) => select('Billing day', 'anchor', choices);
export const replaceField = () => checkbox('Replace a scheduled change', 'replace_pending');

export const prorationField = () =>
  select('Unused time', 'proration_behavior', [['create_prorations', 'Is credited'], ['none', 'Is given up']]);

export const roundField = () => select('Round the credit', 'round', [
  ['up', 'Up'], ['down', 'Down'], ['half_up', 'Half up'], ['half_down', 'Half down'], ['half_even', 'Half to even'],
  ['ceiling', 'Ceiling'], ['floor', 'Floor'],
]);

export const termFields = () => [
  pair(
    input('Unit price', 'unit_amount', { inputmode: 'decimal', placeholder: 'Standard' }),
    input('Periods per bill', 'billing_period_count', { type: 'number', min: 1, max: 1000, placeholder: 1 })),
  pair(
    select('Cycle', 'billing_cycle', [['anniversary', 'Anniversary'], ['calendar', 'Calendar']]),
    select('Cadence', 'billing_cadence', [['RECURRING', 'Recurring'], ['ONETIME', 'One time']])),
];

export const moreOptions = (...fields) => h('details', h('summary', 'More options'), h('div.fields', fields));

/** A change of plan, for one subscription or a batch. */
export function planChangeFields(plans, { pending, trialing }) {
  return [
    targetField('New plan', 'target_plan_id', plans),
    pair(periodField(), seatsField('Unchanged')),
    timingField(['', 'By grade: downgrades wait'], NOW, PERIOD_END, ['date', 'On a date']),
    input('Effective date', 'effective_date', { type: 'date', required: true, min: '1970-01-01', max: '2200-12-31' }),
    anchorField(RESET, KEEP),
    pair(prorationField(), select('The credit', 'prorate', [['price', 'Lowers the bill'], ['period', 'Buys days']])),
    pending && replaceField(),
    trialing && checkbox('End a trial and start billing', 'end_trial'),
    moreOptions(termFields(), roundField()),
  ];
}

/** Hides the fields of a plan change that its other choices make idle. */
export function revealPlanChange({ elements }) {
  reveal(elements.effective_date, elements.change_at.value === 'date');
  reveal(elements.prorate, elements.proration_behavior.value !== 'none');
}

const TYPED = { quantity: Number, billing_period_count: Number, replace_pending: Boolean, end_trial: Boolean };

/** A form's values as a request. Amounts stay text. */
export function request(values) {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, (TYPED[name] ?? String)(value)]));
}

export function planChangeRequest({ change_at: timing, unit_amount: price, ...values }) {
  return {
    ...request(values),
    ...(timing && timing !== 'date' && { change_at: timing }),
    ...(price && { new_product_rate_plan: { unit_amount: price } }),
  };
}
