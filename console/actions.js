// The actions of an order, each as fields and the JSON that they make.

import { UNCHANGED, countField, periodField, planChoices, seatsField } from './choices.js';
import { amountInput, dateInput, input, moreOptions, pair, reveal, select, setHint } from './fields.js';
import { isZero } from './money.js';
import { priceText } from './words.js';

/**
 * @typedef {{plans: Map<string, object>, subscription?: object}} Subject a batch has no one subscription
 * @typedef {object} Action
 * @property {string} name
 * @property {string} hint what it does, and when unless the order says otherwise
 * @property {(subscription: object) => boolean} offered
 * @property {(subject: Subject) => import('./dom.js').Child} [fields]
 * @property {(controls: HTMLFormControlsCollection, subject: Subject) => void} [adjust] keeps fields in step
 * @property {(values: object) => object} [body] by default, the values
 */

const required = true;
const isLive = ({ status }) => status !== 'ended' && status !== 'paused';
const RESET = ['reset', 'Start a new period'];
const KEEP = ['keep', 'Keep the billing day'];

const ratePlanField = (label, ratePlans) =>
  select(
    label,
    'rate_plan_id',
    ratePlans.map((it) => [it.rate_plan_id, `${it.plan_name} (${it.subscription_rate_plan_number})`]),
  );

const anyRatePlan = (it) => it?.add_ons.length > 0 && ratePlanField('Rate plan', [it, ...it.add_ons]);

const cycleFields = (...first) =>
  pair(
    select('Cycle', 'billing_cycle', [...first, ['anniversary', 'Anniversary'], ['calendar', 'Calendar']]),
    select('Cadence', 'billing_cadence', [...first, ['RECURRING', 'Recurring'], ['ONETIME', 'One time']]),
  );

function showPrices(control, { plans, subscription }) {
  const prices =
    subscription && plans.get(control.value)?.prices.filter((price) => price.currency === subscription.currency);
  setHint(control, prices ? prices.map(priceText).join(' · ') || `No catalog price in ${subscription.currency}` : '');
}

/** @type {Action} */
const change = {
  name: 'Change plan, seats or price',
  hint: 'A step up happens now; anything else waits for the end of the period.',
  offered: isLive,
  fields: ({ plans, subscription }) => [
    anyRatePlan(subscription),
    select('New plan', 'plan_id', [UNCHANGED, ...planChoices(plans, { archived: false })]),
    pair(periodField(UNCHANGED), seatsField('Unchanged')),
    pair(
      select('Price', 'pricing', [
        ['', 'Standard'],
        ['unit_amount', 'Set a price'],
        ['price_change_percent', 'By a percentage'],
        ['catalog', 'Catalog price'],
      ]),
      amountInput('Price of a seat', 'unit_amount', { required }),
      input('Percent', 'price_change_percent', { required, placeholder: '10 or -10' }),
    ),
    pair(
      select('Billing day', 'anchor', [['', 'Kept, unless the interval changes'], KEEP, RESET, ['move', 'Move it']]),
      dateInput('New billing day', 'billing_anchor', { required }),
    ),
    moreOptions(
      pair(
        countField('Unchanged'),
        select('The credit', 'prorate', [
          ['', 'Lowers the bill'],
          ['period', 'Buys days'],
        ]),
      ),
      cycleFields(UNCHANGED),
    ),
  ],
  adjust(controls, subject) {
    for (const name of ['unit_amount', 'price_change_percent']) reveal(controls[name], controls.pricing.value === name);
    reveal(controls.billing_anchor, controls.anchor.value === 'move');
    showPrices(controls.plan_id, subject);
  },
  body: ({ pricing, anchor, ...values }) => ({
    ...values,
    // Days can be bought only for a period that starts with the change.
    anchor: anchor === 'move' ? undefined : (anchor ?? (values.prorate && 'reset')),
    catalog_price: pricing === 'catalog' || undefined,
  }),
};

/** @type {Action} */
const add = {
  name: 'Add an add-on',
  hint: 'Happens now.',
  offered: isLive,
  fields: ({ plans }) => [
    select('Add-on', 'plan_id', [['', 'Choose a plan'], ...planChoices(plans, { archived: false })], { required }),
    pair(periodField(['', 'As the base plan']), seatsField('1')),
    moreOptions(
      select('Billing day', 'anchor', [KEEP, RESET]),
      pair(amountInput('Price of a seat', 'unit_amount', { placeholder: 'Catalog price' }), countField()),
      cycleFields(['', 'Standard']),
    ),
  ],
  adjust: (controls, subject) => showPrices(controls.plan_id, subject),
};

/** @type {Action} */
const setTerms = {
  name: 'Set discount, tax or trial',
  hint: 'Happens now: the rest of the period is credited on the old terms and charged on the new.',
  offered: isLive,
  fields: ({ subscription }) => [
    pair(
      select('Discount', 'discount', [
        UNCHANGED,
        ['percent', 'A percentage'],
        ['amount', 'An amount'],
        ['none', 'No discount'],
      ]),
      amountInput('Percent off', 'percent', { required }),
      amountInput('Amount off', 'amount', { required }),
    ),
    pair(
      select('It lasts', 'lasts', [
        ['', 'For good'],
        ['periods', 'Some periods'],
        ['ends_at', 'Until a date'],
      ]),
      input('Periods', 'periods', { type: 'number', min: 1, required }),
      dateInput('Discount ends', 'ends_at', { required }),
    ),
    amountInput('Tax percent', 'tax_percent', { placeholder: 'Unchanged' }),
    subscription?.status === 'trialing' && dateInput('Trial ends', 'trial_end'),
  ],
  adjust(controls) {
    for (const name of ['percent', 'amount']) reveal(controls[name], controls.discount.value === name);
    reveal(controls.lasts, ['percent', 'amount'].includes(controls.discount.value));
    for (const name of ['periods', 'ends_at'])
      reveal(controls[name], !controls.lasts.disabled && controls.lasts.value === name);
  },
  body: ({ discount, lasts, percent, amount, periods, ends_at: end, ...values }) => ({
    ...values,
    discount: discount === 'none' ? null : discount && { percent, amount, periods, ends_at: end },
  }),
};

/** By the action's `type`. @type {Record<string, Action>} */
export const ACTIONS = {
  change,
  add,
  remove: {
    name: 'Remove an add-on',
    hint: 'Waits for the end of the period.',
    offered: (it) => isLive(it) && it.add_ons.length > 0,
    fields: ({ plans, subscription }) =>
      subscription
        ? ratePlanField('Add-on', subscription.add_ons)
        : select('Add-on', 'product_rate_plan_id', planChoices(plans)),
  },
  set_terms: setTerms,
  pause: {
    name: 'Pause',
    hint: 'Waits for the end of the period. Nothing is billed during a pause.',
    offered: isLive,
    fields: () => dateInput('Resume on', 'resume_at', {}, 'Leave it empty to resume by hand.'),
  },
  resume: {
    name: 'Resume',
    hint: 'A new period starts now, at the prices that were held.',
    offered: ({ status }) => status === 'paused',
  },
  set_paid: {
    name: 'Correct what was paid',
    hint: 'No money moves. Later credit for this period comes from this amount.',
    offered: ({ status }) => status === 'active',
    fields: ({ subscription }) => [
      anyRatePlan(subscription),
      amountInput('Paid for this period, before tax', 'amount', { required }),
    ],
  },
  end: {
    name: 'End the subscription',
    hint: 'Waits for the end of the period.',
    offered: ({ status }) => status !== 'ended',
  },
  pay_out: {
    name: 'Pay out the credit',
    hint: 'Issues a bill that gives the credit balance back to the customer.',
    // An earlier action of the same order may leave credit.
    offered: (it) => it.status !== 'ended' || !isZero(it.balance) || !isZero(it.tax_balance),
  },
};
