// The backend's calls to planshift. The key stays here: a browser gets only a customer token.

export const PLANSHIFT_URL = (process.env.PLANSHIFT_URL ?? 'http://127.0.0.1:8080').replace(/\/$/, '');

/** An answer that is not a success. `status` is what the shop answers in turn. */
export class Refusal extends Error {
  constructor(status, message, code) {
    super(message);
    Object.assign(this, { status, code });
  }
}

export async function planshift(method, path, body) {
  const headers = { 'content-type': 'application/json' };
  if (process.env.PLANSHIFT_KEY) headers.authorization = `Bearer ${process.env.PLANSHIFT_KEY}`;
  const signal = AbortSignal.timeout(15_000);
  const response = await fetch(PLANSHIFT_URL + path, { method, headers, body: JSON.stringify(body), signal });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(response.status, answer.detail, answer.code);
  return answer;
}

/** Asks what a browser asks before it lets a page at `origin` call planshift. */
export async function allowsOrigin(origin) {
  const headers = { origin, 'access-control-request-method': 'GET' };
  const response = await fetch(`${PLANSHIFT_URL}/whoami`, { method: 'OPTIONS', headers });
  return response.headers.get('access-control-allow-origin') === origin;
}
