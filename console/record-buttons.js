// What can still be done to a stored change: cancel it, revert it, or confirm or release its hold.

import { dryRun, path, write } from './api.js';
import { confirm, inform } from './dialog.js';
import { button, h } from './dom.js';
import { isZero, money, negated } from './money.js';
import { problemNotice } from './problem.js';
import { displacements, dueFigure, recordLedger, warnings } from './record.js';
import { changeTitle } from './titles.js';

/** @typedef {Pick<import('./subscription.js').Account, 'plans' | 'isAdmin' | 'written'>} Desk */

const subject = (record, plans) => h('p', h('strong', changeTitle(record, plans)), ` on ${record.subscription_id}.`);

/** @param {Desk} desk */
function recordButton(record, { plans, isAdmin, written }, { label, verb, effect, outcome, ...question }) {
  return button(
    question.danger ? 'button.small' : 'button.small.primary',
    label,
    async () => {
      const body = [subject(record, plans), h('p', effect)];
      if (await confirm({ ...question, action: label, body, run: () => write(path`/changes/${record.id}/` + verb) }))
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

/** A revert can cost the customer money, so it is priced before it is asked about. */
export function revertButton(record, account) {
  const [route, title] = [path`/changes/${record.id}/revert`, 'Revert this change?'];
  async function ask() {
    let reversal;
    try {
      reversal = await dryRun(route, {}, { signal: account.signal });
    } catch (error) {
      if (!account.signal.aborted) inform('This change was not reverted', problemNotice(error));
      return;
    }
    const body = [
      h('div.headline.alone', dueFigure(reversal)),
      subject(record, account.plans),
      h('p', 'Plan, billing day and balance will be as before.'),
      warnings(reversal),
      displacements(reversal, account),
      recordLedger(reversal),
    ];
    if (await confirm({ title, body, action: 'Revert change', danger: true, run: () => write(route) }))
      await account.written('The change is reverted.');
  }
  return button('button.small', 'Revert', ask, { disabled: !account.isAdmin });
}

/** What confirming a hold does with cash, as a clause. */
export function heldCash({ due_now: amount, currency }) {
  if (isZero(amount)) return 'no cash moves';
  return amount.startsWith('-')
    ? `${money(negated(amount), currency)} is given back`
    : `${money(amount, currency)} is due`;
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
    effect: `It is applied exactly as it was held, and ${heldCash(record)}.`,
    outcome: 'The change is applied.',
  }),
];
