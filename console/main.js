// The shell: who is calling, and which page the address names.

import { apiKey, get } from './api.js';
import { batchFormPage } from './batch-form.js';
import { batchListPage } from './batch-list.js';
import { batchPage } from './batch.js';
import { billListPage } from './bill-list.js';
import { catalogPage } from './catalog.js';
import { closeDialogs } from './dialog.js';
import { button, clearToast, fill, h, pageHeading } from './dom.js';
import { firstRoute } from './first-steps.js';
import { catalogImportPage, subscriptionImportPage } from './import.js';
import { planPage } from './plan.js';
import { priceRisePage } from './price-rise.js';
import { problemNotice } from './problem.js';
import { signInPage } from './sign-in.js';
import { subscriptionListPage } from './subscription-list.js';
import { subscriptionPage } from './subscription.js';
import { waitingListPage } from './waiting-list.js';
import { webhookListPage } from './webhook-list.js';
import { badge } from './words.js';

/**
 * @typedef {object} Visit what a page is built from
 * @property {string} id the id in the address, if it has one
 * @property {URLSearchParams} query
 * @property {boolean} isAdmin
 * @property {string} now the service's clock when the page was opened
 * @property {AbortSignal} signal aborted when the page is left
 */

const ROUTES = [
  [/^\/subscriptions$/, subscriptionListPage],
  [/^\/subscriptions\/([\w.:-]+)$/, subscriptionPage],
  [/^\/waiting$/, waitingListPage],
  [/^\/bills$/, billListPage],
  [/^\/catalog$/, catalogPage],
  [/^\/catalog\/import$/, catalogImportPage],
  [/^\/catalog\/(?:new|plans\/([\w.:-]+))$/, planPage],
  [/^\/import$/, subscriptionImportPage],
  [/^\/webhooks$/, webhookListPage],
  [/^\/batches$/, batchListPage],
  [/^\/batches\/new$/, batchFormPage],
  [/^\/batches\/price-rise$/, priceRisePage],
  [/^\/batches\/([\w-]+)$/, batchPage],
];

const [main, nav] = [document.querySelector('main'), document.querySelector('nav')];
let visit = new AbortController();

function signOut() {
  apiKey.forget();
  show();
}

function showCaller(caller, route) {
  nav.hidden = !caller;
  for (const link of nav.children) link.ariaCurrent = link.hash && `#${route}`.startsWith(link.hash) ? 'page' : null;
  fill(
    document.getElementById('caller'),
    caller && [h('span', caller.name), badge(caller.role), apiKey.get() && button('button', 'Sign out', signOut)],
  );
}

async function build(signal) {
  try {
    const caller = await get('/whoami', { signal });
    if (location.hash.length <= '#/'.length) history.replaceState(null, '', `#${await firstRoute(signal)}`);
    const [route, query] = location.hash.slice(1).split('?');
    showCaller(caller, route);
    for (const [pattern, page] of ROUTES) {
      const match = pattern.exec(route);
      if (!match) continue;
      const isAdmin = caller.role === 'admin';
      return await page({ id: match[1], query: new URLSearchParams(query), isAdmin, now: caller.now, signal });
    }
    return [pageHeading('No such page'), h('p', h('a', { href: '#/subscriptions' }, 'Go to the subscriptions'))];
  } catch (error) {
    if (error.status !== 401) {
      return [
        pageHeading('This page could not be opened'),
        problemNotice(error),
        h('p', button('button', 'Try again', show)),
      ];
    }
    apiKey.forget();
    showCaller(null);
    return signInPage(show);
  }
}

async function show() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  closeDialogs();
  clearToast();
  // The page that is being left must not take a click meant for the next.
  main.inert = true;
  const page = await build(signal);
  if (signal.aborted) return;
  fill(main, page);
  main.inert = false;
  const heading = main.querySelector('h1');
  document.title = `${heading.textContent} · planshift`;
  scrollTo(0, 0);
  (main.querySelector('[data-first-focus]') ?? heading).focus();
}

addEventListener('hashchange', show);
addEventListener('key-refused', signOut);
show();
