// Calls to the service: the key, problem documents, and retries that cannot write twice.

const KEY_ITEM = 'planshift.key';
const ATTEMPTS = 3;

export const apiKey = {
  get: () => sessionStorage.getItem(KEY_ITEM),
  set: (key) => sessionStorage.setItem(KEY_ITEM, key),
  forget: () => sessionStorage.removeItem(KEY_ITEM),
};

/** An RFC 9457 problem, or a failure put into that shape. Its status is 0 when no answer came. */
export class Problem extends Error {
  constructor({ status = 0, code, detail, errors = [], request_id: requestId }) {
    super(detail);
    Object.assign(this, { status, code, errors, requestId });
  }

  /** Whether the same request may yet succeed. */
  get isPassing() {
    return this.code === 'unreachable' || this.status >= 500;
  }
}

const unreachable = () => new Problem({ code: 'unreachable', detail: 'the service did not answer; try again' });

/** A template tag that escapes the ids in a path. */
export const path = (parts, ...ids) => String.raw(parts, ...ids.map(encodeURIComponent));

function withQuery(route, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const given = pairs.filter(([, value]) => value != null && value !== '');
  return given.length ? `${route}?${new URLSearchParams(given)}` : route;
}

async function problemIn(response) {
  const { status } = response;
  // A proxy in front of the service may answer in any form.
  const body = await response.json().catch(() => null);
  return new Problem(body?.code ? body : { status, code: 'unexpected', detail: `the answer was HTTP ${status}` });
}

/** By the name, since a browser's own idea of a CSV file's type depends on what is installed. */
function mediaType({ name }) {
  if (/\.xlsx$/i.test(name)) return 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';
  return /\.json$/i.test(name) ? 'application/json' : 'text/csv';
}

async function attempt(url, { method = 'GET', body, headers, signal, key = apiKey.get(), as = 'json' }) {
  const isFile = body instanceof File;
  const request = { method, signal, headers: { ...headers }, body: isFile ? body : JSON.stringify(body) };
  if (body) request.headers['Content-Type'] = isFile ? mediaType(body) : 'application/json';
  if (key) request.headers.Authorization = `Bearer ${key}`;
  let response;
  try {
    response = await fetch(url, request);
    if (response.ok) return await response[as]();
  } catch {
    signal?.throwIfAborted();
    throw unreachable();
  }
  const problem = await problemIn(response);
  problem.retryAfter = Number(response.headers.get('Retry-After'));
  if (problem.status === 401 && url !== '/whoami') dispatchEvent(new Event('key-refused'));
  throw problem;
}

async function send(url, options) {
  for (let tried = 1; ; tried++) {
    try {
      return await attempt(url, options);
    } catch (error) {
      if (tried === ATTEMPTS || ![0, 503].includes(error.status)) throw error;
      const seconds = Math.min(error.retryAfter || tried / 4, 5);
      await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
    }
  }
}

/** @param {{query?: object, signal?: AbortSignal, key?: string, as?: 'json' | 'blob'}} options */
export function get(route, { query, ...options } = {}) {
  return send(withQuery(route, query), options);
}

/** Asks what a write would do. */
export function dryRun(route, body, { query, signal } = {}) {
  return send(withQuery(route, { ...query, dry_run: true }), { method: 'POST', body, signal });
}

/** An edit sets values, so sending it twice does no harm. */
export const edit = (route, body) => send(route, { method: 'PATCH', body });

/** The Idempotency-Key of each write whose outcome is unknown, so that pressing the button again reuses it. */
const unsettled = new Map();

// crypto.randomUUID is missing from pages served over plain HTTP.
const randomKey = () => crypto.getRandomValues(new Uint32Array(4)).join('-');

export async function write(route, body = {}, { query } = {}) {
  const url = withQuery(route, query);
  const request = JSON.stringify([url, body instanceof File ? [body.name, body.size, body.lastModified] : body]);
  if (!unsettled.has(request)) unsettled.set(request, randomKey());
  try {
    const answer = await send(url, { method: 'POST', body, headers: { 'Idempotency-Key': unsettled.get(request) } });
    unsettled.delete(request);
    return answer;
  } catch (error) {
    if (error.status >= 400 && error.status < 500) unsettled.delete(request);
    throw error;
  }
}

/** Every item of a list, however many pages it has. */
export async function getAll(route, { query, signal }) {
  const items = [];
  let cursor;
  do {
    const page = await get(route, { query: { ...query, limit: 1000, cursor }, signal });
    items.push(...page.data);
    cursor = page.next_cursor;
  } while (cursor);
  return items;
}

/** The whole catalog, by id. @returns {Promise<Map<string, object>>} */
export const loadPlans = async (signal) => new Map((await getAll('/plans', { signal })).map((plan) => [plan.id, plan]));
