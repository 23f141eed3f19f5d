// Creating, editing and archiving a plan.

import assert from 'node:assert/strict';
import { audit } from './audit.js';
import { api, button, confirmed, control, group, link, pageTest, shows, signIn, subscribe } from './support.js';

pageTest('a plan with tiers is created, edited and archived', async (page) => {
  await signIn(page, '/catalog');
  await link(page, 'New plan').click();
  for (const [label, text] of Object.entries({
    Name: 'Tiered',
    Id: 'tiered',
    Group: 'bulk',
    Grade: '2',
    Currency: 'usd',
  })) {
    await control(page, label).fill(text);
  }
  await control(page, 'Self-serve: customers may choose it themselves').check();
  await control(page, 'Pricing').selectOption('graduated');
  await control(group(page, 'Tier 1'), 'Up to seats').fill('10');
  await control(group(page, 'Tier 1'), 'Per seat').fill('8');
  await control(group(page, 'Tier 2'), 'Per seat').fill('5');
  await control(group(page, 'Tier 2'), 'Flat amount').fill('3');
  await button(page, 'Add price').click();
  const annual = group(page, 'Price 2');
  await control(annual, 'Currency').fill('USD');
  await control(annual, 'Billing period').selectOption('ANNUAL');
  await control(annual, 'External id').fill('price_tiered_year');
  await control(annual, 'Price of a seat').fill('80.001');
  await button(page, 'Save plan').click();
  await page.getByRole('alert').waitFor();
  assert.equal(await control(annual, 'Price of a seat').getAttribute('aria-invalid'), 'true');
  await audit(page);
  await control(annual, 'Price of a seat').fill('80');
  await button(page, 'Save plan').click();

  const row = page.getByRole('row').filter({ hasText: 'tiered' });
  await shows(row, 'Self-serve');
  // 10 × 8.00 + 2 × 5.00 + 3.00
  assert.equal((await subscribe('tiered', { plan_id: 'tiered', quantity: 12 })).period_amount, '93.00');
  const created = await api('GET', '/plans/tiered');

  await link(page, 'Tiered').click();
  await control(page, 'Name').fill('Wholesale');
  for (const label of ['Group', 'Grade']) await control(page, label).fill('');
  await control(page, 'Self-serve: customers may choose it themselves').uncheck();
  await button(page, 'Save plan').click();
  await confirmed(page, button(row, 'Archive'), 'Archive plan');
  await shows(row, 'Archived');
  assert.deepEqual(await api('GET', '/plans/tiered'), {
    ...created,
    name: 'Wholesale',
    catalog_group: null,
    grade: null,
    self_serve: false,
    archived: true,
  });
});
