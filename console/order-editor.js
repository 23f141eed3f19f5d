// The fields of an order: its actions, and when they take effect.

import { ACTIONS } from './actions.js';
import { fill, h } from './dom.js';
import { checkbox, dateInput, input, pair, reveal, select, setHint, setValues, valuesOf } from './fields.js';
import { repeater } from './repeater.js';

/** @typedef {{actions: object[], options: object}} Draft the values of an editor's controls */

const TIMINGS = [
  ['', 'At the action’s usual time'],
  ['immediate', 'Now'],
  ['end_of_period', 'At the end of the period'],
  ['not_before', 'At the first renewal from a date'],
  ['effective_date', 'On a date'],
];

const ROUNDINGS = [
  ['', 'Half up'],
  ['up', 'Up'],
  ['down', 'Down'],
  ['half_down', 'Half down'],
  ['half_even', 'Half to even'],
];

/** @param {import('./actions.js').Subject} subject */
export function offeredActions({ subscription }) {
  return Object.entries(ACTIONS).filter(([, action]) => !subscription || action.offered(subscription));
}

function actionItem(subject, values, group) {
  const own = h('div.fields');
  fill(
    group,
    select(
      'Action',
      'type',
      offeredActions(subject).map(([type, { name }]) => [type, name]),
    ),
    own,
  );
  const { type } = group.elements;
  const adjust = () => ACTIONS[type.value].adjust?.(group.elements, subject);
  const choose = () => {
    setHint(type, ACTIONS[type.value].hint);
    fill(own, ACTIONS[type.value].fields?.(subject));
  };
  type.addEventListener('input', choose);
  group.addEventListener('input', adjust);
  setValues(group, { type: values?.type });
  choose();
  setValues(group, values ?? {});
  adjust();
  return group;
}

/** @param {import('./actions.js').Subject} subject @param {Draft} [draft] */
export function orderEditor(subject, draft) {
  const actions = repeater({
    name: 'actions',
    noun: 'Action',
    initial: draft?.actions ?? [undefined],
    build: (values, group) => actionItem(subject, values, group),
  });
  const options = h(
    'fieldset.fields.options',
    { 'aria-label': 'Timing' },
    select('Takes effect', 'change_at', TIMINGS),
    dateInput('Effective date', 'effective_date', { required: true }),
    dateInput('Not before', 'not_before', { required: true }),
    subject.subscription && checkbox('Hold it until payment is confirmed', 'hold'),
    h(
      'details',
      h('summary', 'Proration and note'),
      h(
        'div.fields',
        pair(
          select('Unused time', 'proration_behavior', [
            ['', 'Is credited'],
            ['none', 'Is given up'],
          ]),
          select('Round the credit', 'round', ROUNDINGS),
        ),
        input('Note', 'note', { maxlength: 500 }, 'Kept in the record’s metadata.'),
      ),
    ),
  );
  const adjust = () => {
    const { elements } = options;
    for (const name of ['effective_date', 'not_before']) reveal(elements[name], elements.change_at.value === name);
  };
  options.addEventListener('input', adjust);
  setValues(options, draft?.options ?? {});
  adjust();

  const values = () => ({ actions: actions.items().map(valuesOf), options: valuesOf(options) });
  const order = () => {
    const {
      actions: stated,
      options: { change_at: timing, note, ...rest },
    } = values();
    return {
      actions: stated.map((it) => ACTIONS[it.type].body?.(it) ?? it),
      change_at: timing in rest ? undefined : timing,
      metadata: note && { note },
      ...rest,
    };
  };
  return { fields: [actions.element, options], values, order };
}
