// A browser for each file, a watched page for each test, and the API for setting things up.

import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { chromium } from 'playwright-core';
import { startService } from './own-service.js';

function setting(name) {
  assert.ok(process.env[name], `${name} is not set; use tests/browser/run`);
  return process.env[name];
}

export const SERVICE = setting('PLANSHIFT_URL');
export const ADMIN = setting('PLANSHIFT_ADMIN_KEY');
export const VIEWER = setting('PLANSHIFT_VIEWER_KEY');

export const DESKTOP = { width: 1280, height: 900 };

/** Each test starts here: 10 of April's 30 days are used, and 20 remain. */
const NOW = '2025-04-11T10:00:00Z';

/** The demo plans' monthly prices, in cents. */
export const [STARTER, PRO, BUSINESS, STORAGE] = [1000, 3000, 9000, 500];

/** The 20 days that remain of a month, rounded half up. */
export const restOf = (cents) => Math.round((cents * 20) / 30);

/** Cents as the console writes them. */
export function figure(cents) {
  const size = BigInt(cents < 0 ? -cents : cents);
  return `${cents < 0 ? '−' : ''}${(size / 100n).toLocaleString('en-US')}.${String(size % 100n).padStart(2, '0')}`;
}
export const usd = (cents) => `${figure(cents)} USD`;

/** The service of the test that is running. */
let origin = SERVICE;

/** Starts another service, which takes the place of the run's until it is stopped. */
export async function ownService(settings) {
  const service = await startService({ PLANSHIFT_API_KEYS: `ops:admin:${ADMIN}`, ...settings });
  origin = service.origin;
  const stop = () => {
    origin = SERVICE;
    return service.stop();
  };
  return { origin, stop };
}

export async function api(method, path, body) {
  const headers = { authorization: `Bearer ${ADMIN}`, 'content-type': 'application/json' };
  const response = await fetch(origin + path, { method, headers, body: JSON.stringify(body) });
  const answer = await response.json();
  assert.ok(response.ok, `${method} ${path}: ${answer.detail}`);
  return answer;
}

export const setClock = (now) => api('PUT', '/test-clock', { now });
export const planOf = async (id) => (await api('GET', `/subscriptions/${id}`)).plan_id;
export const changesOf = async (id) => (await api('GET', `/subscriptions/${id}/changes`)).data;

export const addPlan = (id, name, amount) =>
  api('POST', '/plans', { id, name, prices: [{ currency: 'USD', billing_period: 'MONTHLY', amount }] });

export const subscribe = (id, fields) =>
  api('POST', '/subscriptions', {
    id,
    plan_id: 'starter',
    currency: 'USD',
    billing_period: 'MONTHLY',
    start_date: '2025-04-01',
    ...fields,
  });

export const order = (id, actions, fields) => api('POST', `/subscriptions/${id}/orders`, { actions, ...fields });

export const moveTo = (plan, fields) => ({
  target_plan_id: plan,
  billing_cadence: 'RECURRING',
  billing_cycle: 'anniversary',
  billing_period: 'MONTHLY',
  proration_behavior: 'create_prorations',
  ...fields,
});

let browser;

before(async () => {
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  browser = await chromium.launch({ executablePath: setting('CHROMIUM'), args });
});

after(() => browser?.close());

/** Gives `body` a new browser context, and a list of faults that must stay empty. An uncaught error is one. */
export async function withContext(options, body) {
  await setClock(NOW);
  // West of every subscription here, so a date shown in the browser's own zone would be a day early.
  const timezoneId = 'Pacific/Honolulu';
  const context = await browser.newContext({ viewport: DESKTOP, timezoneId, ...options });
  const faults = [];
  context.on('weberror', (event) => faults.push(`page error: ${event.error().stack}`));
  try {
    await body(context, faults);
  } finally {
    await context.close();
    // A fault explains a failure better than the wait that it caused.
    assert.deepEqual(faults, []);
  }
}

/** Also fails on a policy violation or a request to another origin. */
const withPage = (body) =>
  withContext({}, async (context, faults) => {
    await context.route(
      (url) => url.origin !== origin,
      (route) => {
        faults.push(`request to ${route.request().url()}`);
        return route.abort();
      },
    );
    await context.exposeFunction('reportViolation', (what) => faults.push(`policy violation: ${what}`));
    await context.addInitScript(() =>
      addEventListener('securitypolicyviolation', (event) =>
        globalThis.reportViolation(`${event.violatedDirective} ${event.blockedURI}`),
      ),
    );
    await body(await context.newPage());
  });

export const pageTest = (name, body) => test(name, () => withPage(body));

/** The same, against an empty service of its own. @param {() => Promise<object>} settings gives its environment */
export function emptyServiceTest(name, body, settings = async () => ({})) {
  test(name, async () => {
    const service = await ownService(await settings());
    await withPage(body).finally(service.stop);
  });
}

const byRole = (role) => (scope, name) => scope.getByRole(role, { name, exact: true });
export const [button, group, heading, link, region, table] = [
  'button',
  'group',
  'heading',
  'link',
  'region',
  'table',
].map(byRole);
export const control = (scope, label) => scope.getByLabel(label, { exact: true });

export const open = (page, route) => page.goto(`${origin}/console#${route}`);

export async function signIn(page, route, key = ADMIN) {
  await open(page, route);
  await control(page, 'API key').fill(key);
  await button(page, 'Sign in').click();
  await button(page, 'Sign out').waitFor();
}

/** Waits until the element holds the text, and on failure says what it held. */
export async function shows(locator, text) {
  // Without the look-behind, 5.00 would be found in 15.00.
  const pattern = new RegExp(`(?<![\\d,.−])${text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')}`);
  const wanted = /^\d/.test(text) ? locator.getByText(pattern) : locator.filter({ hasText: text });
  await wanted
    .first()
    .waitFor()
    .catch(async () => {
      assert.fail(`expected ${JSON.stringify(text)} in ${JSON.stringify(await locator.allInnerTexts())}`);
    });
}

/** The text of a table's cells, without its header. */
export async function rows(locator) {
  await locator.waitFor();
  return locator
    .locator('tbody tr, tfoot tr')
    .evaluateAll((found) =>
      found.map((row) => [...row.cells].map((cell) => cell.innerText.replace(/\s+/g, ' ').trim())),
    );
}

/** Presses a button, then the one that confirms it, and waits for the dialog to go. */
export async function confirmed(page, opener, action) {
  await opener.click();
  await button(page.getByRole('dialog'), action).click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

/** Waits for the preview of the form as it now is, and checks its headline amount. */
export async function previewed(page, cents) {
  await shows(page.locator('.preview[aria-busy="false"] .due strong'), usd(cents));
}

export const commit = (page, action = 'Commit change') => confirmed(page, button(page, 'Commit…'), action);

export async function spans(page, name = 'Proration') {
  const bars = page.getByRole('figure', { name }).getByRole('img');
  return bars.evaluateAll((found) => found.map((bar) => bar.ariaLabel));
}

export const statusOf = (page) => page.getByRole('main').getByRole('status');

export const chooseFile = (page, file) => control(page, 'CSV, JSON or .xlsx file').setInputFiles(file);
export const csv = (...lines) => ({ name: 'book.csv', mimeType: 'text/csv', buffer: Buffer.from(lines.join('\n')) });
