// Leading an empty service to its catalog, and then to its subscriptions.

import { get } from './api.js';
import { h } from './dom.js';

const STEPS = [
  ['/catalog', 'Set up the catalog', 'Create plans, or import your prices.'],
  ['/import', 'Import subscriptions', 'See how the file is read before anything is stored.'],
  ['/subscriptions', 'Change them safely', 'Preview any change, for one account or for thousands.'],
];

async function stepsDone(signal) {
  const has = async (route) => (await get(route, { query: { limit: 1 }, signal })).data.length > 0;
  const [plans, subscriptions] = await Promise.all([has('/plans'), has('/subscriptions')]);
  return subscriptions ? 2 : Number(plans);
}

/** Where the console opens when the address names no page. */
export const firstRoute = async (signal) => STEPS[await stepsDone(signal)][0];

/** The way in, until there is a subscription. */
export async function firstSteps(signal) {
  const done = await stepsDone(signal);
  const step = ([route, title, text], index) =>
    h(
      index < done ? 'li.done' : 'li',
      { 'aria-current': index === done && 'step' },
      h(
        'div',
        index <= done ? h('a', { href: `#${route}` }, title) : h('strong', title),
        h('small', index < done ? 'Done.' : text),
      ),
    );
  return done < 2 && h('ol.steps', { 'aria-label': 'First steps' }, STEPS.map(step));
}
