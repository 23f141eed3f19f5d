// Keys, roles, addresses, untrusted text, and the API's own page.

import assert from 'node:assert/strict';
import { audit } from './audit.js';
import {
  ADMIN,
  PRO,
  SERVICE,
  STARTER,
  VIEWER,
  addPlan,
  api,
  button,
  changesOf,
  chooseFile,
  commit,
  control,
  csv,
  link,
  moveTo,
  open,
  pageTest,
  previewed,
  region,
  restOf,
  rows,
  shows,
  signIn,
  statusOf,
  subscribe,
  table,
} from './support.js';

pageTest('a wrong key is refused, and a right one lasts until signing out', async (page) => {
  await page.goto(`${SERVICE}/console`);
  await control(page, 'API key').fill('not-a-key-of-this-service');
  await button(page, 'Sign in').click();
  await shows(page.getByRole('alert'), 'not valid');
  await audit(page);
  assert.equal(await page.evaluate(() => sessionStorage.length), 0);

  await control(page, 'API key').fill(ADMIN);
  await button(page, 'Sign in').click();
  await link(page, 'acme').waitFor();
  await shows(page.getByRole('banner'), 'ops');
  await page.reload();
  await link(page, 'acme').waitFor();

  await button(page, 'Sign out').click();
  await control(page, 'API key').waitFor();
  assert.equal(await page.evaluate(() => sessionStorage.length + localStorage.length), 0);
});

pageTest('a search pages through its matches, and Back returns to it', async (page) => {
  for (let number = 100; number < 160; number++) await subscribe(`paged-${number}`, { customer_id: `payer-${number}` });
  await signIn(page, '/subscriptions');
  await control(page, 'Search').fill('AGED-');
  await link(page, 'acme').waitFor({ state: 'detached' });
  await button(page, 'Show more').click();
  await link(page, 'paged-159').waitFor();
  assert.equal((await rows(table(page, 'Subscriptions'))).length, 60);

  await control(page, 'Search').fill('yer-123');
  await shows(page.getByRole('main'), '1 subscription found');
  await link(page, 'paged-123').click();
  await region(page, 'Standing').waitFor();
  await page.goBack();
  assert.deepEqual(
    (await rows(table(page, 'Subscriptions'))).map(([id]) => id),
    ['paged-123'],
  );
  assert.equal(await control(page, 'Search').inputValue(), 'yer-123');

  await subscribe('paged-pro', { plan_id: 'pro' });
  await subscribe('paged-trial', { plan_id: 'pro', trial_end: '2025-05-01' });
  await control(page, 'Search').fill('paged');
  await control(page, 'Plan').selectOption('pro');
  await shows(page.getByRole('main'), '2 subscriptions found');
  await control(page, 'Status').selectOption('trialing');
  await shows(page.getByRole('main'), '1 subscription found');
  await link(page, 'paged-trial').waitFor();

  await open(page, '/subscriptions/missing');
  await shows(page.getByRole('alert'), 'Not found');
});

pageTest('a viewer previews, checks a file and prices a batch, but commits nothing', async (page) => {
  await Promise.all(['watched', 'watched-applied', 'watched-scheduled'].map((id) => subscribe(id)));
  await api('POST', '/subscriptions/watched-applied/change', moveTo('pro'));
  await api('POST', '/subscriptions/watched-scheduled/change', moveTo('pro', { change_at: 'end_of_period' }));
  const barred = async (scope, name) => assert.ok(await button(scope, name).isDisabled(), `${name} is enabled`);

  await signIn(page, '/subscriptions/watched', VIEWER);
  await control(page, 'New plan').selectOption('pro');
  await previewed(page, restOf(PRO) - restOf(STARTER));
  await barred(page, 'Commit…');

  await open(page, '/subscriptions/watched-applied');
  await barred(page, 'Revert');
  await open(page, '/subscriptions/watched-scheduled');
  await barred(page, 'Cancel change');

  await link(page, 'Import').click();
  await chooseFile(page, csv('id,plan_id,currency,billing_period', 'unstored,pro,USD,MONTHLY'));
  await shows(statusOf(page), 'would create 1 subscription');
  await barred(page, 'Import');
  await open(page, '/catalog/plans/pro');
  await barred(page, 'Save plan');

  await open(page, '/batches/new');
  await control(page, 'Only these ids').fill('watched');
  await control(page, 'New plan').selectOption('pro');
  await button(page, 'Price the batch').click();
  await shows(page.getByRole('status'), 'Ready for review');
  await barred(page, 'Commit…');
  await barred(page, 'Cancel batch');
  assert.deepEqual(await changesOf('watched'), []);
});

pageTest("markup in a plan's name stays text", async (page) => {
  const name = '<img src=x onerror=alert(1)><em>Gold</em>';
  await addPlan('marked', name, '40.00');
  await subscribe('marked', { customer_id: '<em>customer</em>' });
  await signIn(page, '/subscriptions/marked');
  await control(page, 'New plan').selectOption({ label: name });
  await previewed(page, restOf(4000) - restOf(STARTER));
  for (const part of [page.locator('.headline'), page.getByRole('figure', { name: 'Proration' }), table(page, 'Lines')])
    await shows(part, name);
  assert.equal(await page.locator('main img, main em').count(), 0);

  await commit(page);
  await shows(table(page, 'Rate plans'), name);
  await button(page, 'Details').first().click();
  await shows(page.getByRole('dialog'), `Starter → ${name}`);
  assert.equal(await page.locator(':is(main, dialog) :is(img, em)').count(), 0);
});

pageTest('/docs renders the API', async (page) => {
  await page.goto(`${SERVICE}/docs`);
  await page.locator('[data-path="/subscriptions/{id}/change/preview"]').click();
  await shows(page.locator('.opblock.is-open'), 'target_plan_id');
  assert.equal(await page.locator('.errors-wrapper').count(), 0);
});
