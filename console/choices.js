// Controls that several forms share. Each is named after its field in the request.

import { choicesOf, input, select } from './fields.js';
import { PERIODS } from './words.js';

export const UNCHANGED = ['', 'Unchanged'];
export const PERIOD_CHOICES = choicesOf(PERIODS);

/** By group, grade and name, with archived plans last. */
export function sortedPlans(plans) {
  const rank = (plan) => plan.grade ?? Number.MAX_SAFE_INTEGER;
  const byGroup = ({ catalog_group: one }, { catalog_group: other }) =>
    one && other ? one.localeCompare(other) : !one - !other;
  return [...plans.values()].sort(
    (one, other) =>
      one.archived - other.archived ||
      byGroup(one, other) ||
      rank(one) - rank(other) ||
      one.name.localeCompare(other.name),
  );
}

/** Ids tell apart plans that share a name. */
export function planChoices(plans, { archived = true } = {}) {
  const uses = new Map();
  for (const { name } of plans.values()) uses.set(name, (uses.get(name) ?? 0) + 1);
  return sortedPlans(plans)
    .filter((plan) => archived || !plan.archived)
    .map(({ id, name }) => [id, uses.get(name) > 1 ? `${name} (${id})` : name]);
}

export const periodField = (...first) => select('Billing period', 'billing_period', [...first, ...PERIOD_CHOICES]);
export const seatsField = (placeholder) =>
  input('Seats', 'quantity', { type: 'number', min: 1, max: 1_000_000, placeholder });

export const countField = (placeholder) =>
  input('Periods per bill', 'billing_period_count', { type: 'number', min: 1, max: 1000, placeholder });
