// Starting a batch: which subscriptions, and what order.

import { loadPlans } from './api.js';
import { batchForm, cohortFields } from './cohort.js';
import { card, h, pageHeading } from './dom.js';
import { orderEditor } from './order-editor.js';

/** @param {import('./main.js').Visit} visit */
export async function batchFormPage({ query, signal }) {
  const plans = await loadPlans(signal);
  const [cohort, { fields, order }] = [cohortFields(plans, { query }), orderEditor({ plans })];
  return [
    pageHeading('New batch', h('span.muted', 'Each subscription keeps whatever the order leaves unchanged.')),
    batchForm(
      { label: 'New batch', action: 'Price the batch', cohort, order, signal },
      card('Which subscriptions', cohort),
      card('The order', h('div.fields', fields)),
    ),
  ];
}
