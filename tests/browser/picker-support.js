// The example shop on one origin, a service of its own on another, and a watched page for each test.

import assert from 'node:assert/strict';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { violations } from './audit.js';
import { freePort, startShop } from './own-service.js';
import { ADMIN, DESKTOP, api, changesOf, ownService, subscribe, withContext } from './support.js';

export const WIDTHS = { desktop: DESKTOP, phone: { width: 360, height: 740 } };

let service, shop, shopUrl, shopData;

before(async () => {
  const port = await freePort();
  shopUrl = `http://127.0.0.1:${port}`;
  service = await ownService({ PLANSHIFT_DEMO: 'true', PLANSHIFT_CORS_ORIGINS: shopUrl, PLANSHIFT_CUSTOMER_RATE: '10000' });
  shopData = await mkdtemp(join(tmpdir(), 'shop-'));
  shop = await startShop({ PORT: port, PLANSHIFT_URL: service.origin, PLANSHIFT_KEY: ADMIN, SHOP_DATA: shopData });
});

after(async () => {
  await shop?.stop();
  await service?.stop();
  if (shopData) await rm(shopData, { recursive: true });
});

/** A customer at the shop's page, with a subscription of their own. */
class Visit {
  constructor(page) {
    this.page = page;
    this.picker = page.locator('planshift-picker');
    this.review = this.picker.getByRole('dialog');
    this.summary = this.picker.getByRole('region');
  }

  async subscribe(plan_id, fields) {
    this.id = (await subscribe(undefined, { plan_id, ...fields })).id;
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
  changes = () => changesOf(this.id);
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
    assert.deepEqual(await violations(this.page), []);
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
  test(name, () => withContext({ locale: 'en-US', ...options }, async (context, faults) => {
    // Watched and not routed, since Playwright answers the preflights of a routed page itself.
    context.on('request', (request) => {
      if (![shopUrl, service.origin].includes(new URL(request.url()).origin)) faults.push(`request to ${request.url()}`);
    });
    await body(new Visit(await context.newPage()));
  }));
}
