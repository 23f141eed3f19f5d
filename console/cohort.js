// Choosing the subscriptions of a batch, and having it priced.

import { Problem, get, getAll, path, write } from './api.js';
import { PERIOD_CHOICES, planChoices } from './choices.js';
import { button, fill, h } from './dom.js';
import { checkbox, field, form, pair, reveal, select, setValues, valuesOf } from './fields.js';
import { markFaults, problemNotice } from './problem.js';

const LOOKUPS_AT_ONCE = 8;

const names = (text) => text && [...new Set(text.split(/[\s,;]+/).filter(Boolean))];

async function subscriptionsNamed(name) {
  const found = await getAll('/subscriptions', { query: { customer_id: name } });
  const own = await get(path`/subscriptions/${name}`).catch((error) => {
    if (error.status !== 404) throw error;
  });
  return [own, ...found].filter(Boolean).map((subscription) => subscription.id);
}

/** A mistyped name would leave no one out, and its account would be changed with the rest, so each is looked up. */
async function idsToExclude(list) {
  const found = [];
  for (let from = 0; from < list.length; from += LOOKUPS_AT_ONCE) {
    found.push(...(await Promise.all(list.slice(from, from + LOOKUPS_AT_ONCE).map(subscriptionsNamed))));
  }
  const unknown = list.filter((_, index) => found[index].length === 0);
  if (unknown.length === 0) return [...new Set(found.flat())];
  const detail = `no subscription or customer has the id ${unknown.join(', ')}`;
  throw new Problem({ code: 'invalid_request', detail, errors: [{ pointer: '/exclude_ids', detail }] });
}

/** @param {{planRequired?: boolean, query: URLSearchParams}} options */
export function cohortFields(plans, { planRequired, query }) {
  const currencies = [
    ...new Set([...plans.values()].flatMap((plan) => plan.prices.map((price) => price.currency))),
  ].sort();
  const list = (label, name, hint) => field(label, h('textarea', { name, rows: 2, spellcheck: 'false' }), hint);
  const group = h(
    'fieldset.fields',
    select('Current plan', 'plan_id', [['', planRequired ? 'Choose a plan' : 'Any plan'], ...planChoices(plans)], {
      required: planRequired,
    }),
    checkbox('Also where it is held as an add-on', 'with_add_ons'),
    pair(
      select('Currency', 'currency', [['', 'Any currency'], ...currencies.map((code) => [code, code])]),
      select('Current period', 'billing_period', [['', 'Any period'], ...PERIOD_CHOICES]),
    ),
    list('Leave out', 'exclude_ids', 'Subscription or customer ids, separated by spaces, commas or new lines.'),
    list('Only these ids', 'subscription_ids', 'Subscription ids. Leave it empty to take all that match.'),
  );
  const adjust = () => reveal(group.elements.with_add_ons, Boolean(group.elements.plan_id.value));
  group.addEventListener('input', adjust);
  setValues(group, { plan_id: query.get('plan_id') });
  adjust();
  return group;
}

async function batchRequest(cohort, order) {
  const { with_add_ons: withAddOns, exclude_ids: excluded, subscription_ids: only, ...filter } = valuesOf(cohort);
  const aimed = (action) =>
    withAddOns && action.type === 'change' ? { ...action, product_rate_plan_id: filter.plan_id } : action;
  return {
    filter: {
      ...filter,
      subscription_ids: names(only),
      exclude_ids: excluded && (await idsToExclude(names(excluded))),
    },
    order: { ...order, actions: order.actions.map(aimed) },
  };
}

/** A form that prices `order()` for the cohort, and then opens the batch. */
export function batchForm({ label, action, cohort, order, signal }, ...cards) {
  const failure = h('div');
  async function start() {
    if (!editor.reportValidity()) return;
    fill(failure);
    try {
      const batch = await write('/batches', await batchRequest(cohort, order()));
      if (!signal.aborted) location.hash = `#/batches/${batch.id}`;
    } catch (error) {
      fill(failure, problemNotice(error));
      markFaults(editor, error);
    }
  }
  const editor = form(
    label,
    null,
    h('div.columns', cards),
    failure,
    h(
      'div.commit-bar',
      button('button.primary', action, start),
      h('small', 'Nothing changes until you have reviewed the result and committed it.'),
    ),
  );
  return editor;
}
