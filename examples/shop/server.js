// A small shop in front of planshift. README.md says how to start it.

import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { makeToken, pay, settleCheckouts } from './checkout.js';
import { collect, invoicesOf } from './invoices.js';
import { allowsOrigin, planshift, PLANSHIFT_URL, Refusal } from './planshift.js';

const HOST = `127.0.0.1:${process.env.PORT ?? 3000}`;
const ORIGIN = `http://${HOST}`;

const FILES = {
  '/': ['index.html', 'text/html'],
  '/shop.js': ['shop.js', 'text/javascript'],
  '/shop.css': ['shop.css', 'text/css'],
};

let lastTurn;

/**
 * Work that moves money takes turns. Otherwise a hold that staff confirm during its checkout could be paid twice, as a
 * bill and as a hold. A real shop takes a lock on the subscription instead.
 */
const inTurn = (work) => (lastTurn = Promise.allSettled([lastTurn]).then(work));

const catchUp = () => inTurn(() => settleCheckouts().then(collect));

const API = {
  'POST /api/token': makeToken,
  // An earlier payment that bought nothing is given back before another is taken.
  'POST /api/pay': (id, body) => inTurn(() => settleCheckouts().then(() => pay(id, body))),
  'GET /api/invoices': (id) => catchUp().then(() => invoicesOf(id)),
};

/** A pretend sign-in, which believes `?account=`. A real shop takes the subscription from its own session. */
function signedIn(url) {
  const id = url.searchParams.get('account') ?? 'acme';
  if (!/^\w[\w.:-]*$/.test(id)) throw new Refusal(404, 'There is no such account.');
  return id;
}

async function answer(request, response) {
  const url = new URL(request.url, ORIGIN);
  // planshift knows the shop by one origin, and `localhost` is another.
  if (request.headers.host !== HOST) return response.writeHead(302, { location: `${ORIGIN}/${url.search}` }).end();

  if (request.method === 'GET' && FILES[url.pathname]) {
    const [name, type] = FILES[url.pathname];
    const text = await readFile(new URL(`public/${name}`, import.meta.url), 'utf8');
    return response.writeHead(200, {
      'content-type': `${type}; charset=utf-8`,
      'content-security-policy': `default-src 'self' ${PLANSHIFT_URL}; img-src data:`,
    }).end(text.replaceAll('{PLANSHIFT_URL}', PLANSHIFT_URL));
  }

  const route = API[`${request.method} ${url.pathname}`];
  if (!route) throw new Refusal(404, 'There is no such page.');
  if ((request.headers.origin ?? ORIGIN) !== ORIGIN) throw new Refusal(403, 'Only the shop itself may call this.');
  const body = request.method === 'POST' ? await json(request).catch(() => null) : null;
  send(response, 200, await route(signedIn(url), body ?? {}));
}

function send(response, status, body) {
  response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store' }).end(JSON.stringify(body));
}

/** Why the shop could not work, if it could not. */
async function obstacle() {
  const start = `planshift serve --demo --cors-origins ${ORIGIN}`;
  try {
    if ((await planshift('GET', '/whoami')).role !== 'admin') return 'Set PLANSHIFT_KEY to an admin key.';
    if (!(await allowsOrigin(ORIGIN))) return `planshift does not let pages at ${ORIGIN} call it. Start it as:\n  ${start}`;
  } catch (error) {
    if (error.status === 401) return 'Set PLANSHIFT_KEY to an admin key.';
    return `planshift does not answer at ${PLANSHIFT_URL}. Set PLANSHIFT_URL, or start it as:\n  ${start}`;
  }
}

const problem = await obstacle();
if (problem) {
  console.error(problem);
  process.exit(1);
}

// Renewals come with time alone, and a customer who has paid may never come back to the page.
async function keepUp() {
  await catchUp().catch((error) => console.error(`Could not read the bills: ${error.message}`));
  setTimeout(keepUp, 10_000);
}
await keepUp();

createServer((request, response) => answer(request, response).catch((error) => {
  if (error instanceof Refusal) return send(response, error.status, { message: error.message });
  console.error(error);
  send(response, 500, { message: 'Something went wrong. Please try again.' });
})).listen(Number(HOST.split(':')[1]), '127.0.0.1', () => console.log(`The shop is open at ${ORIGIN}`));
