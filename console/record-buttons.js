// What can still be done to a stored change: cancel it, revert it, or confirm or release its hold.

import { path, write } from './api.js';
import { confirm } from './dialog.js';
import { button, h } from './dom.js';
import { isZero, money } from './money.js';
import { waits } from './record.js';
import { changeTitle } from './titles.js';

/** @typedef {Pick<import('./subscription.js').Account, 'plans' | 'isAdmin' | 'written'>} Desk */

/** @param {Desk} desk */
function recordButton(
  record,
  { plans, isAdmin, written },
  { label, verb, effect, outcome, action = label, ...question },
) {
  return button(
    question.danger ? 'button.small' : 'button.small.primary',
    label,
    async () => {
      const body = [h('p', h('strong', changeTitle(record, plans)), ` on ${record.subscription_id}.`), h('p', effect)];
      if (await confirm({ ...question, action, body, run: () => write(path`/changes/${record.id}/` + verb) }))
        await written(outcome);
    },
    { disabled: !isAdmin },
  );
}

export const cancelButton = (record, desk) =>
  recordButton(record, desk, {
    label: 'Cancel change',
    verb: 'cancel',
    title: 'Cancel the waiting change?',
    effect: 'It will not take effect. Changes that wait after it are priced again.',
    outcome: 'The waiting change is cancelled.',
    danger: true,
  });

export function revertButton(record, desk) {
  const billed = record.billing_started && !isZero(waits(record) ? record.first_billing_amount : record.due_now);
  return recordButton(record, desk, {
    label: 'Revert',
    action: 'Revert change',
    verb: 'revert',
    title: 'Revert this change?',
    effect: `Plan, billing day and balance will be as before. ${billed ? 'A reversal bill undoes the money that it moved.' : 'No money moved.'}`,
    outcome: 'The change is reverted.',
    danger: true,
  });
}

export const holdButtons = (record, desk) => [
  recordButton(record, desk, {
    label: 'Release hold',
    verb: 'cancel',
    title: 'Release this hold?',
    effect: 'The subscription stays as it is, and can be changed again.',
    outcome: 'The hold is released.',
    danger: true,
  }),
  recordButton(record, desk, {
    label: 'Confirm hold',
    verb: 'confirm',
    title: 'Apply the held change?',
    effect: `It is applied exactly as it was held, and ${money(record.due_now, record.currency)} is billed.`,
    outcome: 'The change is applied.',
  }),
];
