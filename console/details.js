// Editing what a subscription says about its customer. No amount depends on it.

import { Problem, edit, path } from './api.js';
import { confirm } from './dialog.js';
import { button, fill, h } from './dom.js';
import { form, input, pair } from './fields.js';
import { repeater } from './repeater.js';

function entryItem([key, value] = [], group) {
  fill(
    group,
    pair(input('Key', 'key', { value: key, maxlength: 100 }), input('Value', 'value', { value, maxlength: 500 })),
  );
  return group.elements;
}

function metadataOf(entries) {
  const pairs = entries.map(({ key, value }) => [key.value, value.value]).filter((texts) => texts.some(Boolean));
  if (new Set(pairs.map(([key]) => key)).size < pairs.length)
    throw new Problem({ code: 'invalid_request', detail: 'two entries have the same key' });
  return Object.fromEntries(pairs);
}

/** @param {import('./subscription.js').Account} account */
export function detailsButton({ subscription, isAdmin, written }) {
  return button(
    'button',
    'Edit details',
    async () => {
      const entries = repeater({
        name: 'metadata',
        noun: 'Entry',
        min: 0,
        initial: Object.entries(subscription.metadata),
        build: entryItem,
      });
      const fields = form(
        'Details',
        null,
        input('Customer id', 'customer_id', { value: subscription.customer_id }),
        h('h3', 'Metadata'),
        entries.element,
      );
      const run = () =>
        edit(path`/subscriptions/${subscription.id}`, {
          customer_id: fields.elements.customer_id.value.trim() || null,
          metadata: metadataOf(entries.items()),
        });
      if (await confirm({ title: `Details of ${subscription.id}`, body: fields, action: 'Save', run }))
        await written('The details are saved.');
    },
    { disabled: !isAdmin },
  );
}
