// The example shop on one origin, a service of its own on another, and a watched page for each test.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { after, before, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import axe from 'axe-core';
import { chromium } from 'playwright-core';

export const WIDTHS = { desktop: { width: 1280, height: 900 }, phone: { width: 360, height: 740 } };

/** Each test starts here: 10 of April's 30 days are used, and 20 remain. */
const NOW = '2025-04-11T10:00:00Z';

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

let browser, service, shop, serviceUrl, shopUrl, key;

/** Starts a program, and waits for its first line. */
async function start(program, args, env) {
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ['pipe', 'pipe', 'inherit'] });
  const exit = once(child, 'exit');
  const early = exit.then(([status]) => assert.fail(`${args.at(-1)} ended with ${status}`));
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), early]);
  return { child, exit, line };
}

// The service must know the shop's origin before either starts.
async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

before(async () => {
  assert.ok(process.env.CHROMIUM, 'CHROMIUM is not set; use tests/browser/run');
  const port = await freePort();
  shopUrl = `http://127.0.0.1:${port}`;
  // The service runs until this command's input is closed.
  service = await start(inRepository('scripts/with-service'), ['sh', '-c', 'echo "$PLANSHIFT_URL $PLANSHIFT_ADMIN_KEY"; cat'],
    { PLANSHIFT_CORS_ORIGINS: shopUrl, PLANSHIFT_CUSTOMER_RATE: '10000' });
  [serviceUrl, key] = service.line.split(' ');
  shop = await start(process.execPath, [inRepository('examples/shop/server.js')],
    { PORT: port, PLANSHIFT_URL: serviceUrl, PLANSHIFT_KEY: key });
  const args = ['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking',
    '--disable-component-update', '--disable-sync'];
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
});

after(async () => {
  await browser?.close();
  shop?.child.kill();
  service?.child.stdin.end();
  assert.deepEqual(await service?.exit, [0, null], '`planshift verify` finds nothing wrong');
});

export async function api(method, path, body) {
  const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' };
  const response = await fetch(serviceUrl + path, { method, headers, body: JSON.stringify(body) });
  const answer = await response.json();
  assert.ok(response.ok, `${method} ${path}: ${answer.detail}`);
  return answer;
}

export const setClock = (now) => api('PUT', '/test-clock', { now });

/** A customer at the shop's page, with a subscription of their own. */
class Visit {
  constructor(page) {
    this.page = page;
    this.picker = page.locator('planshift-picker');
    this.review = this.picker.getByRole('dialog');
    this.summary = this.picker.getByRole('region');
  }

  async subscribe(plan_id, fields) {
    const terms = { plan_id, currency: 'USD', billing_period: 'MONTHLY', start_date: '2025-04-01', ...fields };
    this.id = (await api('POST', '/subscriptions', terms)).id;
  }

  /** The shop's own page. */
  async open(plan, fields) {
    await this.subscribe(plan, fields);
    await this.page.goto(`${shopUrl}/?account=${this.id}`);
    await this.settled();
  }

  /** A page at the shop's origin that holds nothing but a picker, with a token of these terms. */
  async openBare(terms, attributes = '') {
    await this.page.route(/\/shop\.(js|css)$/, (route) => route.abort());
    await this.page.goto(shopUrl);
    const main = `<main><h1>Plans</h1><planshift-picker token="${await this.token(terms)}" ${attributes}></planshift-picker></main>`;
    await this.page.evaluate((html) => { document.body.innerHTML = html; }, main);
    await this.settled();
  }

  token = async (terms) => (await api('POST', `/subscriptions/${this.id}/tokens`, terms)).token;
  subscription = () => api('GET', `/subscriptions/${this.id}`);
  changes = async () => (await api('GET', `/subscriptions/${this.id}/changes`)).data;
  statuses = async () => (await this.changes()).map((change) => change.status);
  billTotals = async () => (await api('GET', `/subscriptions/${this.id}/bills`)).data.map((bill) => bill.total);

  settled = () => this.picker.locator('[aria-busy="false"]').waitFor();
  button = (name) => this.page.getByRole('button', { name, exact: true });
  card = (name) => this.picker.getByRole('listitem').filter({ has: this.page.getByRole('heading', { name, exact: true }) });

  async press(name) {
    await this.settled();
    await this.button(name).click();
  }

  /** Waits for a message of this role. */
  told = (role, text) => shows(this.picker.getByRole(role), text);

  /** No violation of axe-core's rules, and nothing wider than the screen. PICKER_SHOTS names a folder for screenshots. */
  async check(name) {
    await this.settled();
    if (!(await this.page.evaluate(() => 'axe' in globalThis))) await this.page.evaluate(axe.source);
    const { violations } = await this.page.evaluate(() => globalThis.axe.run());
    assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html).join(' ')}`), []);
    const { width } = this.page.viewportSize();
    assert.equal(await this.page.evaluate(() => document.documentElement.scrollWidth), width);
    if (process.env.PICKER_SHOTS) await this.page.screenshot({ path: `${process.env.PICKER_SHOTS}/${name}-${width}.png` });
  }
}

const tidy = (text) => text.replace(/\s+/g, ' ').trim();

/** Waits until the element holds the text, and on failure says what it held. */
export async function shows(locator, text) {
  // A string would match in any letter case, and a plan's id would pass for its name.
  const pattern = new RegExp(text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replaceAll(' ', '\\s'));
  await locator.filter({ hasText: pattern }).first().waitFor().catch(async () => {
    assert.fail(`expected ${JSON.stringify(text)} in ${JSON.stringify(await locator.allInnerTexts())}`);
  });
}

/** The text of each row of a table's body, or of each term with its value. */
export async function rows(locator) {
  const found = locator.locator('tbody tr, dl > div');
  await found.first().waitFor();
  return (await found.allInnerTexts()).map(tidy);
}

/** A test that also fails on an uncaught error, or a request to anywhere but the shop and the service. */
export function visitTest(name, options, body) {
  test(name, async () => {
    await setClock(NOW);
    // West of every subscription here, so a date shown in the browser's own zone would be a day early.
    const context = await browser.newContext({ viewport: WIDTHS.desktop, locale: 'en-US', timezoneId: 'Pacific/Honolulu', ...options });
    const faults = [];
    context.on('weberror', (event) => faults.push(`page error: ${event.error().stack}`));
    context.on('request', (request) => {
      if (![shopUrl, serviceUrl].includes(new URL(request.url()).origin)) faults.push(`request to ${request.url()}`);
    });
    try {
      await body(new Visit(await context.newPage()));
    } finally {
      await context.close();
      assert.deepEqual(faults, []);
    }
  });
}
