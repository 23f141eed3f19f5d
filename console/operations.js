// The four things that can be done to a subscription, each as a form and the request that it makes.

import {
  KEEP, NOW, PERIOD_END, RESET, anchorField, moreOptions, periodField, planChangeFields, planChangeRequest,
  prorationField, replaceField, request, revealPlanChange, roundField, seatsField, targetField, termFields, timingField,
} from './change-fields.js';
import { pair, select, setHint, setValues } from './fields.js';
import { money } from './money.js';
import { interval } from './words.js';

/**
 * @typedef {object} Operation
 * @property {string} name
 * @property {string} route under the subscription's path
 * @property {import('./dom.js').Child} fields
 * @property {(values: object) => object} request
 * @property {(form: HTMLFormElement, edited?: string) => void} [adjust] keeps fields in step; first called with no edit
 * @property {(values: object) => object[]} leaving the rate plans that it takes away
 * @property {boolean} [danger]
 */

const ratePlanField = (label, ratePlans) => select(label, 'rate_plan_id',
  ratePlans.map((it) => [it.rate_plan_id, `${it.plan_name} (${it.subscription_rate_plan_number})`]));

function copyTerms(form, ratePlan, names) {
  setValues(form, Object.fromEntries(names.map((name) => [name, String(ratePlan[name])])));
}

const INTERVAL_TERMS = ['billing_period', 'billing_period_count', 'billing_cycle'];

/** @param {import('./subscription.js').Account} account @returns {Operation[]} */
export function operations({ subscription, plans }) {
  const { add_ons: addOns, currency } = subscription;
  const held = [subscription, ...addOns];
  const pending = Boolean(subscription.pending_change_id);
  const chosen = (id) => held.find((it) => it.rate_plan_id === id) ?? subscription;

  function showPrices(control) {
    const prices = plans.get(control.value)?.prices.filter((price) => price.currency === currency);
    const list = prices?.map((price) => `${money(price.amount, currency)} / ${interval(price)}`).join(' · ');
    setHint(control, prices ? list || `No catalog price in ${currency}` : '');
  }

  return [
    {
      name: 'Change plan',
      route: 'change',
      fields: [
        addOns.length > 0 && ratePlanField('Rate plan to change', held),
        planChangeFields(plans, { pending, trialing: subscription.status === 'trialing' }),
      ],
      request: planChangeRequest,
      adjust(form, edited) {
        if (!edited || edited === 'rate_plan_id') {
          copyTerms(form, chosen(form.elements.rate_plan_id?.value), [...INTERVAL_TERMS, 'billing_cadence']);
        }
        revealPlanChange(form);
        showPrices(form.elements.target_plan_id);
      },
      leaving: (values) => [chosen(values.rate_plan_id)],
    },
    {
      name: 'Add an add-on',
      route: 'add-ons',
      fields: [
        targetField('Add-on', 'plan_id', plans),
        pair(periodField(), seatsField('1')),
        timingField(NOW, PERIOD_END),
        anchorField(KEEP, RESET),
        pending && replaceField(),
        moreOptions(termFields()),
      ],
      request,
      adjust(form, edited) {
        if (!edited) copyTerms(form, subscription, INTERVAL_TERMS);
        showPrices(form.elements.plan_id);
      },
      leaving: () => [],
    },
    addOns.length > 0 && {
      name: 'Remove an add-on',
      route: 'add-ons/remove',
      fields: [
        ratePlanField('Add-on', addOns),
        timingField(PERIOD_END, NOW),
        pair(prorationField(), roundField()),
        pending && replaceField(),
      ],
      request,
      leaving: (values) => [chosen(values.rate_plan_id)],
    },
    {
      name: 'End subscription',
      route: 'end',
      fields: [timingField(PERIOD_END, NOW), pair(prorationField(), roundField())],
      request,
      leaving: () => held,
      danger: true,
    },
  ].filter(Boolean);
}
