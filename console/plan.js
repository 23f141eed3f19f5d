// Creating or editing a plan, with its prices and their tiers.

import { edit, get, path, write } from './api.js';
import { countField, periodField } from './choices.js';
import { button, card, fill, h, pageHeading } from './dom.js';
import { amountInput, checkbox, form, input, pair, reveal, select, setHint, setValues, valuesOf } from './fields.js';
import { markFaults, problemNotice } from './problem.js';
import { repeater } from './repeater.js';

const required = true;

const MODES = {
  '': ['Per seat', ''],
  graduated: ['Graduated tiers', 'Each seat costs its own tier’s rate. Leave the last tier’s limit empty.'],
  volume: [
    'Volume tiers',
    'All seats cost the rate of the tier that holds the total. Leave the last tier’s limit empty.',
  ],
};

function tierItem(tier, group) {
  fill(
    group,
    pair(
      input('Up to seats', 'up_to', { type: 'number', min: 1, placeholder: 'No limit' }),
      amountInput('Per seat', 'unit_amount', { placeholder: '0' }),
      amountInput('Flat amount', 'flat_amount', { placeholder: '0' }),
    ),
  );
  setValues(group, tier ?? {});
  return group;
}

/** @returns {() => object} the price as the fields now have it */
function priceItem(price, group) {
  const tiers = repeater({
    name: 'tiers',
    noun: 'Tier',
    initial: price?.tiers?.length ? price.tiers : [undefined, undefined],
    build: tierItem,
  });
  const own = h(
    'fieldset.fields',
    pair(input('Currency', 'currency', { required, maxlength: 3, placeholder: 'USD' }), periodField(), countField('1')),
    pair(
      select(
        'Pricing',
        'tiers_mode',
        Object.entries(MODES).map(([mode, [name]]) => [mode, name]),
      ),
      amountInput('Price of a seat', 'amount', { required }),
    ),
    pair(
      select('Billed', 'billing_timing', [
        ['advance', 'In advance'],
        ['arrears', 'In arrears'],
      ]),
      input('External id', 'external_id', { placeholder: 'Such as Stripe’s price id' }),
    ),
  );
  const { tiers_mode: mode, amount } = own.elements;
  const adjust = () => {
    reveal(amount, !mode.value);
    setHint(mode, MODES[mode.value][1]);
    tiers.element.hidden = !mode.value;
  };
  mode.addEventListener('input', adjust);
  fill(group, own, tiers.element);
  setValues(own, price ?? { billing_period: 'MONTHLY' });
  adjust();
  return () => {
    const values = valuesOf(own);
    const stated = () => tiers.items().map((tier) => ({ up_to: null, unit_amount: '0', ...valuesOf(tier) }));
    return { ...values, currency: values.currency?.toUpperCase(), tiers: values.tiers_mode && stated() };
  };
}

/** @param {import('./main.js').Visit} visit */
export async function planPage({ id, isAdmin, signal }) {
  const plan = id && (await get(path`/plans/${id}`, { signal }));
  const failure = h('div');
  const prices = repeater({
    name: 'prices',
    noun: 'Price',
    max: Infinity,
    initial: plan?.prices ?? [undefined],
    build: priceItem,
  });
  const own = h(
    'fieldset.fields',
    input('Name', 'name', { required }),
    pair(
      !plan && input('Id', 'id', { placeholder: 'Generated' }),
      input('Number', 'number', { placeholder: 'Optional' }),
    ),
    pair(input('Group', 'catalog_group', { placeholder: 'Optional' }), input('Grade', 'grade', { type: 'number' })),
    h('small', 'Within a group, a move to a higher grade is an upgrade, and to a lower one a downgrade.'),
    checkbox('Self-serve: customers may choose it themselves', 'self_serve'),
  );
  setValues(own, plan ?? {});

  async function save() {
    if (!editor.reportValidity()) return;
    fill(failure);
    // In an edit, a field that is left out would keep its value.
    const cleared = { number: null, catalog_group: null, grade: null, self_serve: false };
    const body = { ...cleared, ...valuesOf(own), prices: prices.items().map((read) => read()) };
    try {
      await (plan ? edit(path`/plans/${id}`, body) : write('/plans', body));
      if (!signal.aborted) location.hash = '#/catalog';
    } catch (error) {
      fill(failure, problemNotice(error));
      markFaults(editor, error);
    }
  }

  const editor = form(
    'Edit the plan',
    null,
    h('div.columns.narrow-first', card('Plan', own), card('Prices', prices.element)),
    failure,
    h(
      'div.commit-bar',
      button('button.primary', 'Save plan', save, { disabled: !isAdmin }),
      h('a.button', { href: '#/catalog' }, 'Cancel'),
      plan &&
        h(
          'small',
          'Its subscriptions keep the prices that they have. To change those, ',
          h('a', { href: `#/batches/price-rise?plan_id=${id}` }, 'raise prices'),
          '.',
        ),
    ),
  );
  return [pageHeading(plan?.name ?? 'New plan', plan && h('span.muted', id)), editor];
}
