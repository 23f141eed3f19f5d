// The plans on offer.

import { edit, loadPlans, path } from './api.js';
import { sortedPlans } from './choices.js';
import { confirm } from './dialog.js';
import { button, fill, h, pageHeading, table, toast } from './dom.js';
import { firstSteps } from './first-steps.js';
import { badge, priceText } from './words.js';

const ARCHIVE = {
  action: 'Archive',
  outcome: 'archived',
  effect: 'No one can move to it any more. Its subscriptions stay on it, at their prices.',
};
const RESTORE = { action: 'Restore', outcome: 'restored', effect: 'Subscriptions can move to it again.' };

const ways = () => [
  h('a.button', { href: '#/catalog/import' }, 'Import prices'),
  h('a.button.primary', { href: '#/catalog/new' }, 'New plan'),
];

const emptyCard = () =>
  h(
    'div.card.welcome',
    h('h2', 'There are no plans yet'),
    h(
      'p.muted',
      'A plan has a price for each currency and billing period. Import the prices that you exported from Stripe, or enter a plan by hand.',
    ),
    h('div.actions', ways()),
  );

/** @param {import('./main.js').Visit} visit */
export async function catalogPage({ isAdmin, signal }) {
  const [plans, steps] = await Promise.all([loadPlans(signal), firstSteps(signal)]);
  const heading = pageHeading('Catalog', plans.size > 0 && h('div.actions', ways()));
  const list = h('div.card');

  function archiveButton(plan) {
    const { action, outcome, effect } = plan.archived ? RESTORE : ARCHIVE;
    return button(
      'button.small',
      action,
      async () => {
        const run = () => edit(path`/plans/${plan.id}`, { archived: !plan.archived });
        const saved = await confirm({
          title: `${action} ${plan.name}?`,
          body: h('p', effect),
          action: `${action} plan`,
          run,
        });
        if (!saved) return;
        plans.set(saved.id, saved);
        draw();
        toast(`${saved.name} is ${outcome}.`);
        heading.firstChild.focus();
      },
      { disabled: !isAdmin },
    );
  }

  const link = (route, plan, text) =>
    h('a.button.small', { href: `#${route}?${new URLSearchParams({ plan_id: plan.id })}` }, text);
  const draw = () =>
    fill(
      list,
      table(
        'Plans',
        [
          { title: 'Plan', cell: (it) => [h('a', { href: `#/catalog/plans/${it.id}` }, it.name), h('small', it.id)] },
          {
            title: 'Group',
            cell: (it) => [it.catalog_group ?? '—', it.grade !== null && h('small', `grade ${it.grade}`)],
          },
          {
            title: 'Offered',
            cell: (it) => badge(it.archived ? 'archived' : it.self_serve ? 'self-serve' : 'by staff'),
          },
          { title: 'Prices', cell: (it) => it.prices.map((price) => h('div', priceText(price))) },
          {
            title: 'Actions',
            number: true,
            cell: (it) =>
              h(
                'div.actions',
                link('/subscriptions', it, 'Subscribers'),
                link('/batches/price-rise', it, 'Raise prices'),
                archiveButton(it),
              ),
          },
        ],
        sortedPlans(plans),
      ),
    );

  draw();
  return [heading, steps, plans.size > 0 ? list : emptyCard()];
}
