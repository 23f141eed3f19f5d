// The example shop's process between a payment and its confirmation. It reaches the service through a proxy that can
// fail. Each test moves from Starter to Pro with 20 of 30 days left, for 20.00 less 6.67.

import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { createServer, request as forward } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { freePort, startShop } from './own-service.js';
import { ADMIN, api, button, changesOf, order, ownService, setClock, shows, subscribe, withContext } from './support.js';

let service, proxy, shop, folder, port;

/** Decides what becomes of a confirmation. `pass` sends it on, and gives the service's answer. */
let onConfirm;
const refuse = (response) => response.writeHead(503).end('{"code": "unavailable", "detail": "try again"}');

async function relay(request, response) {
  const { method, headers, url } = request;
  const pass = async () => (await once(request.pipe(forward(service.origin + url, { method, headers })), 'response'))[0];
  if (onConfirm && url.endsWith('/confirm')) return onConfirm(response, pass);
  const answer = await pass();
  answer.pipe(response.writeHead(answer.statusCode, answer.headers));
}

const shopUrl = () => `http://127.0.0.1:${port}`;

async function restart() {
  await shop?.stop('SIGKILL');
  onConfirm = undefined;
  const settings = { PLANSHIFT_URL: `http://127.0.0.1:${proxy.address().port}`, PLANSHIFT_KEY: ADMIN };
  shop = await startShop({ ...settings, PORT: port, SHOP_DATA: folder });
}

before(async () => {
  port = await freePort();
  folder = await mkdtemp(join(tmpdir(), 'shop-'));
  service = await ownService({ PLANSHIFT_DEMO: 'true', PLANSHIFT_CORS_ORIGINS: shopUrl(), PLANSHIFT_CUSTOMER_RATE: '10000' });
  proxy = createServer(relay).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
});

after(async () => {
  await shop?.stop();
  proxy?.close().closeAllConnections();
  await service?.stop();
  if (folder) await rm(folder, { recursive: true });
});

function shopTest(name, body) {
  test(name, () =>
    withContext({ locale: 'en-US' }, async (context) => {
      await restart();
      await body((await subscribe()).id, context);
    }),
  );
}

const hold = async (id) => (await order(id, [{ type: 'change', plan_id: 'pro' }], { hold: true })).id;
const statusOf = async (change) => (await api('GET', `/changes/${change}`)).status;

async function pay(id, change) {
  const body = JSON.stringify({ change_id: change, card: '4242' });
  return (await fetch(`${shopUrl()}/api/pay?account=${id}`, { method: 'POST', body })).status;
}

/** The provider's own account of a subscription, oldest first. */
async function payments(id) {
  const { data: bills } = await api('GET', `/subscriptions/${id}/bills`);
  const own = [...bills, ...(await changesOf(id))].map((it) => it.id);
  const all = Object.entries(JSON.parse(await readFile(join(folder, 'payments.json'), 'utf8')));
  return all.filter(([reference]) => own.includes(reference)).map(([, it]) => `${it.amount} ${it.refunded ? 'refunded' : 'kept'}`);
}

/** Once the shop has read the bills, these are the bills, its invoices and its payments. */
async function assertBooks(id, totals, paid) {
  const invoices = await (await fetch(`${shopUrl()}/api/invoices?account=${id}`)).json();
  const { data: bills } = await api('GET', `/subscriptions/${id}/bills`);
  const oldestFirst = (list) => list.map((it) => it.total).reverse();
  assert.deepEqual([oldestFirst(bills), oldestFirst(invoices), await payments(id)], [totals, totals, paid]);
}

/** Pays, and kills the shop while it waits for its confirmation. */
async function payAndDie(id, change, { reachesService }) {
  onConfirm = async (_, pass) => {
    if (reachesService) (await pass()).resume();
    await shop.stop('SIGKILL');
  };
  await assert.rejects(pay(id, change));
  assert.deepEqual(await payments(id), ['13.33 kept']);
}

shopTest('after a failed confirmation, paying again takes nothing more', async (id) => {
  const change = await hold(id);
  onConfirm = refuse;
  assert.deepEqual([await pay(id, change), await pay(id, change), await statusOf(change)], [503, 503, 'held']);
  onConfirm = undefined;
  assert.deepEqual(await Promise.all([pay(id, change), pay(id, change)]), [200, 200]);
  await assertBooks(id, ['13.33'], ['13.33 kept']);
});

shopTest('a confirmation whose answer is lost keeps its payment', async (id) => {
  const change = await hold(id);
  onConfirm = async (response, pass) => {
    (await pass()).resume();
    response.destroy();
  };
  assert.equal(await pay(id, change), 503);
  await assertBooks(id, ['13.33'], ['13.33 kept']);
  onConfirm = undefined;
  await assertBooks(id, ['13.33'], ['13.33 kept']);
});

shopTest('a customer who cancels after a failed confirmation, and buys again, pays once', async (id, context) => {
  const page = await context.newPage();
  const picker = page.locator('planshift-picker');
  const press = async (...names) => {
    for (const name of names) {
      await picker.locator('[aria-busy="false"]').waitFor();
      await button(page, name).click();
    }
  };
  await page.goto(`${shopUrl()}/?account=${id}`);
  onConfirm = refuse;
  await press('Choose Pro', 'Continue to payment', 'Pay $13.33');
  await shows(picker.getByRole('alert'), 'We have your payment');
  await press('Cancel change', 'Choose Pro');
  onConfirm = undefined;
  await press('Continue to payment', 'Pay $13.33');
  await shows(picker.getByRole('status'), 'You are now on Pro');
  assert.deepEqual(await payments(id), ['13.33 refunded', '13.33 kept']);
  await assertBooks(id, ['13.33'], ['13.33 refunded', '13.33 kept']);
});

for (const reachesService of [false, true]) {
  const when = `killed ${reachesService ? 'after' : 'before'} its confirmation reaches the service`;
  shopTest(`${when}, the shop keeps one payment, and needs no visit to finish`, async (id) => {
    const change = await hold(id);
    await payAndDie(id, change, { reachesService });
    assert.equal(await statusOf(change), reachesService ? 'applied' : 'held');
    await restart();
    assert.equal(await statusOf(change), 'applied');
    await assertBooks(id, ['13.33'], ['13.33 kept']);
  });
}

shopTest('a hold that is cancelled while the shop is down is refunded, and can be bought again', async (id) => {
  const first = await hold(id);
  await payAndDie(id, first, { reachesService: false });
  await api('POST', `/changes/${first}/cancel`, {});
  const second = await hold(id);
  await restart();
  assert.deepEqual(await payments(id), ['13.33 refunded']);
  assert.deepEqual([await pay(id, first), await pay(id, second)], [409, 200]);
  await restart();
  await assertBooks(id, ['13.33'], ['13.33 refunded', '13.33 kept']);
});

shopTest('a change that is reverted while the shop is down is given back once, by its bill', async (id) => {
  const change = await hold(id);
  await payAndDie(id, change, { reachesService: true });
  await api('POST', `/changes/${change}/revert`, {});
  await restart();
  await assertBooks(id, ['13.33', '-13.33'], ['13.33 kept', '-13.33 kept']);
});

shopTest('a hold that staff confirm is collected as a bill, and not again after a restart', async (id) => {
  const change = await hold(id);
  await api('POST', `/changes/${change}/confirm`, {});
  assert.equal(await pay(id, change), 200);
  await assertBooks(id, ['13.33'], ['13.33 kept']);
  await restart();
  await assertBooks(id, ['13.33'], ['13.33 kept']);
});

shopTest('a hold that expires while the shop is down is refunded', async (id) => {
  await payAndDie(id, await hold(id), { reachesService: false });
  await setClock('2025-04-12T10:00:00Z');
  await restart();
  assert.deepEqual(await payments(id), ['13.33 refunded']);
  await assertBooks(id, [], ['13.33 refunded']);
});
