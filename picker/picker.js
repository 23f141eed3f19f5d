// <planshift-picker>: a plan page for the subscription of one customer token. docs/picker.md is its manual.
// It is one file on purpose: a page loads it with one request, and nothing builds it.

/** Everything that the picker says. A host replaces any of it through the `words` property. */
export const WORDS = Object.freeze({
  loading: 'Loading your plan…',
  current: 'Current plan',
  trial: 'Trial until {date}',
  paused: 'Paused',
  ended: 'Ended',
  nextBill: 'Next bill',
  amountOn: '{amount} on {date}',
  credit: 'Credit',
  addOn: 'Plus {plan}: {price}',
  interval: 'Billing period',
  day: 'Daily',
  week: 'Weekly',
  month: 'Monthly',
  year: 'Annual',
  every: 'Every {interval}',
  per_day: 'per day',
  per_week: 'per week',
  per_month: 'per month',
  per_year: 'per year',
  per_interval: 'every {interval}',
  save: 'Save {percent}',
  seats: 'Seats',
  seats_one: '{count} seat',
  seats_other: '{count} seats',
  fewerSeats: 'Remove a seat',
  moreSeats: 'Add a seat',
  plusTax: 'plus tax',
  noOptions: 'There are no other plans to choose from.',
  dueToday: 'Due today',
  starts: 'Starts',
  now: 'Right away',
  scheduled: 'Scheduled',
  choose: 'Choose {plan}',
  chooseSeats: 'Change to {seats}',
  review: 'Change to {plan}',
  startsNow: 'The change takes effect right away.',
  startsLater: 'You keep your current plan until {date}.',
  keep: 'Keep {plan}',
  keeps: 'Your plan stays as it is now.',
  withdrawn_plan: 'Your change to {plan} on {date} will be cancelled.',
  withdrawn_interval: 'Your change of billing period on {date} will be cancelled.',
  withdrawn_seats: 'Your change to {seats} on {date} will be cancelled.',
  withdrawn: 'The change that was scheduled for {date} will be cancelled.',
  line_credit: 'Unused time on {plan}',
  line_charge: '{plan}',
  line_arrears: 'Time used on {plan}',
  line_deferred_charge: '{plan}, billed when the period ends',
  share: '{part} of {whole} days',
  discount: '{amount} discount on the full period',
  tax: 'Tax',
  taxIncluded: 'Prices include tax.',
  creditUsed: 'Paid from your credit',
  creditKept: 'Kept as credit for later bills',
  back: 'Back',
  confirm: 'Confirm change',
  pay: 'Continue to payment',
  waitingPlan: 'Your plan changes to {plan} ({terms}) on {date}.',
  waitingEnd: 'Your subscription ends on {date}.',
  waitingPause: 'Your subscription pauses on {date}.',
  waitingOther: 'Your subscription changes on {date}.',
  undo: 'Undo',
  held: 'Your change to {plan} is waiting for a payment of {amount}.',
  release: 'Cancel change',
  applied: 'You are now on {plan} ({terms}).',
  kept: 'You stay on {plan} ({terms}).',
  accepted: 'Your change is scheduled.',
  undone: 'The change is cancelled.',
  unpaid: 'The payment was not completed, so your plan has not changed.',
  stale: 'These amounts were out of date, and nothing has changed yet. Check the new ones, then confirm again.',
  moved: 'Your subscription has changed in the meantime. This is how it stands now.',
  forbidden: 'This cannot be done here. Please contact support.',
  expired: 'Your session has expired. Reload the page to continue.',
  failed: 'Something went wrong. Please try again.',
  retry: 'Try again',
});

const STYLE = `
:host {
  --accent: var(--planshift-accent, #4f46e5);
  --on-accent: var(--planshift-on-accent, #fff);
  --surface: var(--planshift-surface, #fff);
  --text: var(--planshift-text, #16181d);
  --muted: var(--planshift-muted, color-mix(in srgb, var(--text) 68%, var(--surface)));
  --border: var(--planshift-border, color-mix(in srgb, var(--text) 13%, var(--surface)));
  --danger: var(--planshift-danger, #b42318);
  --radius: var(--planshift-radius, 12px);
  --wash: color-mix(in srgb, var(--text) 5%, var(--surface));
  --tint: color-mix(in srgb, var(--accent) 8%, var(--surface));
  display: block; container-type: inline-size; color: var(--text); line-height: 1.45;
}
:host([hidden]) { display: none; }
* { box-sizing: border-box; }
h2, h3, p, dl, dd, ul { margin: 0; padding: 0; }
h2, h3, p, th, button { overflow-wrap: anywhere; }
:focus-visible, .segments label:has(:focus-visible) { outline: 2px solid var(--accent); outline-offset: 2px; }
[tabindex="-1"]:focus-visible { outline: none; }
small, dt, .muted { color: var(--muted); font-size: .875em; font-weight: 400; }
.stack { display: grid; gap: 1.25em; grid-template-columns: minmax(0, 1fr); }
.row { display: flex; flex-wrap: wrap; gap: .75em 1.5em; align-items: center; justify-content: space-between; }
.actions { display: flex; flex-wrap: wrap; gap: .6em; justify-content: end; }
.box { background: var(--surface); border: 1px solid var(--border); border-radius: var(--radius); padding: 1.25em; }
.badge { padding: .15em .65em; border-radius: 1em; background: var(--tint); color: var(--accent); font-size: .75rem; font-weight: 600; white-space: nowrap; }

button, input { font: inherit; color: inherit; }
button { min-height: 2.75em; padding: .5em 1.1em; border: 1px solid var(--border); border-radius: calc(var(--radius) * .67); background: var(--surface); font-weight: 600; cursor: pointer; }
button:hover { background: var(--wash); }
button.primary { border-color: transparent; background: var(--accent); color: var(--on-accent); }
button.primary:hover { background: color-mix(in srgb, var(--accent) 88%, var(--text)); }
button[aria-disabled="true"] { cursor: default; opacity: .6; }

.summary h2 { display: flex; flex-wrap: wrap; gap: .5em; align-items: center; font-size: 1.35em; letter-spacing: -.01em; }
.summary dl { display: flex; flex-wrap: wrap; gap: .5em 2em; }
.summary dd { font-weight: 600; }
.notice { padding: .8em 1.25em; border: 1px solid color-mix(in srgb, var(--accent) 25%, var(--surface)); border-radius: var(--radius); background: var(--tint); }
.notice.row p { flex: 1 1 12em; }
.notice.bad { --accent: var(--danger); --tint: color-mix(in srgb, var(--danger) 7%, var(--surface)); }
.notice button { min-height: 2.4em; padding-block: .3em; }
.live > * { margin-bottom: 1.25em; }

.segments { display: flex; flex-wrap: wrap; padding: .25em; border-radius: calc(var(--radius) * .83); background: color-mix(in srgb, var(--text) 7%, var(--surface)); }
.segments label { position: relative; display: flex; flex: auto; gap: .5em; align-items: center; justify-content: center; padding: .42em 1em; border-radius: calc(var(--radius) * .58); font-weight: 600; color: var(--muted); }
.segments label:has(:checked) { background: var(--surface); color: var(--text); box-shadow: 0 1px 3px #0003; }
.segments input { position: absolute; inset: 0; width: 100%; height: 100%; margin: 0; opacity: 0; cursor: pointer; }
.seats { display: flex; gap: .75em; align-items: center; justify-content: space-between; font-weight: 600; }
.stepper { display: flex; border: 1px solid var(--border); border-radius: calc(var(--radius) * .67); background: var(--surface); }
.stepper button { width: 2.75em; padding: 0; border: 0; }
.stepper input { width: 4em; border: 0; background: none; text-align: center; appearance: textfield; }
.stepper input::-webkit-inner-spin-button { appearance: none; }

.plans { display: grid; gap: 1em; grid-template-columns: repeat(auto-fit, minmax(min(100%, 15.5em), 1fr)); list-style: none; }
.plan { display: flex; flex-direction: column; gap: 1em; box-shadow: 0 1px 2px #0000000d; }
.plan.own { border-color: var(--accent); box-shadow: 0 0 0 1px var(--accent); }
.plan h3 { font-size: 1.1em; }
.plan .row { gap: .25em .75em; }
.price strong { font-size: 2.1em; letter-spacing: -.03em; line-height: 1.15; }
.price small { display: block; }
.plan dl { display: grid; gap: .35em; margin-top: auto; padding-top: 1em; border-top: 1px solid var(--border); }
.plan dd { font-size: .875em; font-weight: 600; }
.plan .state { display: grid; place-items: center; min-height: 2.75em; border-radius: calc(var(--radius) * .67); background: var(--wash); color: var(--muted); font-weight: 600; }

dialog.box { width: min(32em, 100vw - 2em); padding: 1.5em; color: inherit; box-shadow: 0 24px 60px #0004; }
dialog::backdrop { background: #10121880; }
dialog h2 { font-size: 1.25em; letter-spacing: -.01em; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .65em 0; border-top: 1px solid var(--border); vertical-align: top; }
th { font-weight: 400; text-align: start; }
th small { display: block; }
td { padding-inline-start: 1em; text-align: end; white-space: nowrap; }
.total > * { padding-bottom: 0; font-size: 1.15em; font-weight: 700; }
.next > * { padding-block: .2em 0; border: 0; color: var(--muted); font-size: .875em; }

@container (max-width: 30em) { .toolbar > * { flex: 1 1 100%; } }
@media (max-width: 30em) {
  dialog.box { width: 100%; max-width: none; margin-bottom: 0; border-radius: var(--radius) var(--radius) 0 0; }
  dialog .actions > * { flex: auto; }
}
@media (forced-colors: active) { .segments label:has(:checked) { border: 2px solid; } }
`;

// Money stays a decimal string, or a BigInt of minor units: a float would lose the digits of large amounts.

const minor = (amount) => BigInt(amount.replace('.', ''));
const decimalsOf = (amount) => amount.split('.')[1]?.length ?? 0;
const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0n);

const PERIODS = {
  DAILY: ['day', 1], WEEKLY: ['week', 1], MONTHLY: ['month', 1],
  QUARTERLY: ['month', 3], HALF_YEARLY: ['month', 6], ANNUAL: ['year', 1],
};
/** In twelfths of a day, so that a year is both 365 days and 12 months. */
const LENGTHS = { day: 12, week: 84, month: 365, year: 4380 };

function intervalOf({ billing_period, billing_period_count }) {
  const [unit, each] = PERIODS[billing_period];
  const count = each * billing_period_count;
  return { key: `${billing_period}:${billing_period_count}`, unit, count, length: LENGTHS[unit] * count };
}

const samePrice = (one, other) => one.plan_id === other.plan_id && intervalOf(one).key === intervalOf(other).key;

/** The whole percent that every plan saves, at least, when it is paid by the longer interval. */
function saving(options, shorter, longer) {
  const at = (interval) => options.filter((option) => intervalOf(option).key === interval.key);
  const percents = at(longer).flatMap((option) => {
    const usual = at(shorter).find((other) => other.plan_id === option.plan_id && other.quantity === option.quantity);
    const full = usual ? minor(usual.period_amount) * BigInt(longer.length) : 0n;
    return full ? [Number((100n * (full - minor(option.period_amount) * BigInt(shorter.length))) / full)] : [];
  });
  return percents.length ? Math.min(...percents) : 0;
}

/** The host's words and the reader's formats. Dates are the subscription's, whatever the browser's zone. */
class Voice {
  constructor(words, locale, subscription) {
    Object.assign(this, { words, locale, subscription });
  }

  say(key, values = {}) {
    return (this.words?.[key] ?? WORDS[key]).replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);
  }

  number(value, options) {
    return new Intl.NumberFormat(this.locale, options).format(value);
  }

  /** The service's decimals win over the locale's, which for a few currencies would round the amount. */
  money(amount, options) {
    const { currency, balance } = this.subscription;
    const digits = decimalsOf(balance);
    return this.number(typeof amount === 'bigint' ? `${amount}e-${digits}` : amount,
      { style: 'currency', currency, minimumFractionDigits: digits, maximumFractionDigits: digits, ...options });
  }

  price(amount) {
    return this.money(amount, { trailingZeroDisplay: 'stripIfInteger' });
  }

  times({ plan_name, quantity }) {
    return quantity > 1 ? `${plan_name} × ${this.number(quantity)}` : plan_name;
  }

  /** A date, an instant, or the span between two instants. */
  date(when, until) {
    const timeZone = when.includes('T') ? this.subscription.timezone : 'UTC';
    const format = new Intl.DateTimeFormat(this.locale, { dateStyle: 'medium', timeZone });
    return until ? format.formatRange(new Date(when), new Date(until)) : format.format(new Date(when));
  }

  seats(count) {
    const form = `seats_${new Intl.PluralRules(this.locale).select(count)}`;
    return this.say(this.words?.[form] ?? WORDS[form] ? form : 'seats_other', { count: this.number(count) });
  }

  #length({ unit, count }) {
    return { interval: this.number(count, { style: 'unit', unit, unitDisplay: 'long' }) };
  }

  interval(interval) {
    return this.say(interval.count === 1 ? interval.unit : 'every', this.#length(interval));
  }

  per(interval) {
    return this.say(`per_${interval.count === 1 ? interval.unit : 'interval'}`, this.#length(interval));
  }
}

/** An element. Children are nodes or text and never markup, so a plan's name cannot become any. */
function h(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith('on')) element[name] = value;
    else if (value !== false && value != null) element.setAttribute(name, value === true ? '' : value);
  }
  // An absent child keeps its place, so that `patch` still pairs the ones after it.
  element.append(...children.flat().map((child) => child || ''));
  return element;
}

/** Makes the children of `shown` like those of `wanted`. Nodes stay where they can, and the focus stays with them. */
function patch(shown, wanted) {
  const children = [...wanted.childNodes];
  while (shown.childNodes.length > children.length) shown.lastChild.remove();
  children.forEach((next, place) => {
    const node = shown.childNodes[place];
    if (!node) return shown.append(next);
    if (node.nodeName !== next.nodeName) return node.replaceWith(next);
    if (node instanceof Text) return node.data === next.data || (node.data = next.data);
    if (node.getAttribute('value') !== next.getAttribute('value')) node.value = next.value;
    if (node.type === 'radio') node.checked = next.checked;
    for (const name of node.getAttributeNames()) if (!next.hasAttribute(name)) node.removeAttribute(name);
    for (const { name, value } of next.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
    for (const handler of ['onclick', 'onchange']) node[handler] = next[handler];
    patch(node, next);
  });
}

class Problem extends Error {
  constructor(status, { code, detail }) {
    super(detail);
    Object.assign(this, { status, code });
  }
}

/** Whether a token may cancel it, as far as its record shows. The service has the last word. */
function mayUndo(change, caller) {
  if (caller.access === 'preview' || change.batch_id || change.effective_policy !== 'EffectiveEndOfBillingPeriod') return false;
  const setsPrice = (action) => action.unit_amount || action.price_change_percent || action.catalog_price;
  const actions = change.actions ?? [{ type: { plan_change: 'change', subscription_ended: 'end' }[change.kind] }];
  return actions.every((action) => (action.type === 'end' ? caller.may_end : action.type === 'change' && !setsPrice(action)));
}

const leadsTo = (change, terms) => samePrice({ ...change, plan_id: change.to_plan_id }, terms) && change.quantity === terms.quantity;
const does = (change, type) => change.actions?.some((action) => action.type === type);

export class PlanshiftPicker extends HTMLElement {
  static observedAttributes = ['url', 'token', 'locale', 'min-seats', 'max-seats', 'hide-seats'];

  #page = h('div');
  #dialog = h('dialog', { class: 'box', part: 'dialog', 'aria-labelledby': 'review' });
  #words;
  #getToken;
  #token;

  /** What the service last said: `{caller, subscription, nextBill, options, seats, held, waiting}`. */
  #account;
  #interval;
  #seats;
  /** The option under review. */
  #chosen;
  /** `{key, values}` or `{text}`, with `bad` for an error. */
  #message;
  /** A key for each quoted order, so that sending it again after a lost answer cannot apply it twice. */
  #keys = new WeakMap();
  #latestLoad = 0;
  #timer;
  #loading = false;
  #writing = false;

  constructor() {
    super();
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLE);
    this.attachShadow({ mode: 'open' }).append(this.#page, this.#dialog);
    this.shadowRoot.adoptedStyleSheets = [sheet];
    this.#dialog.onclose = () => this.#dialog.open || this.#review(undefined);
    // A page may have set these before this module was loaded.
    for (const name of ['token', 'getToken', 'words'].filter((name) => Object.hasOwn(this, name))) {
      const value = this[name];
      delete this[name];
      this[name] = value;
    }
  }

  get token() { return this.#token; }
  set token(token) {
    this.#token = token;
    this.#loadSoon();
  }

  get getToken() { return this.#getToken; }
  set getToken(getToken) {
    this.#getToken = getToken;
    this.#loadSoon();
  }

  get words() { return this.#words; }
  set words(words) {
    this.#words = words;
    this.#render();
  }

  connectedCallback() { this.#loadSoon(); }

  disconnectedCallback() {
    clearTimeout(this.#timer);
    this.#dialog.close();
  }

  attributeChangedCallback(name, _, value) {
    if (name === 'token') this.token = value;
    else if (name === 'url') this.#loadSoon();
    else this.#render();
  }

  /** Reads the subscription again, and says what became of a held change. `error` is shown in place of that. */
  async refresh({ error } = {}) {
    const held = this.#account?.held;
    this.#message = undefined;
    await this.#attempt(async () => {
      await this.#load();
      if (held && held.subscription_id === this.#account.subscription.id && this.#account.held?.id !== held.id) {
        this.#announce(await this.#call('GET', `/changes/${held.id}`));
      }
      if (error) this.#message = { text: error, bad: true };
    });
    if (held) this.#focusMessage();
  }

  // Talking to the service.

  async #call(method, path, { body, key } = {}, mayRenew = true) {
    const base = this.getAttribute('url') ?? new URL('.', import.meta.url).href;
    const headers = { authorization: `Bearer ${this.#token ??= await this.#getToken()}` };
    if (body) headers['content-type'] = 'application/json';
    if (key) headers['idempotency-key'] = key;
    const response = await fetch(base.replace(/\/$/, '') + path,
      { method, headers, body: JSON.stringify(body), cache: 'no-store', signal: AbortSignal.timeout(20_000) });
    if (response.status === 401 && mayRenew && this.#getToken) {
      this.#token = await this.#getToken();
      return this.#call(method, path, { body, key }, false);
    }
    if (!response.ok) throw new Problem(response.status, await response.json().catch(() => ({})));
    return response.json();
  }

  #loadSoon(delay = 0, load = () => this.refresh()) {
    clearTimeout(this.#timer);
    this.#latestLoad += 1;
    this.#loading = true;
    this.#render();
    if (this.isConnected && (this.#token || this.#getToken)) this.#timer = setTimeout(load, delay);
  }

  /** Shows what `read` finds, unless a later read has begun by then. */
  async #show(read) {
    const load = ++this.#latestLoad;
    this.#loading = true;
    this.#render();
    try {
      const account = await read();
      if (load !== this.#latestLoad) return;
      this.#account = account;
      this.#chosen &&= account.options.find((option) => option.order && samePrice(option, this.#chosen));
    } finally {
      if (load === this.#latestLoad) this.#loading = false;
    }
  }

  #load() {
    return this.#show(async () => {
      const caller = await this.#call('GET', '/whoami');
      if (!caller.subscription_id) throw new Error('the picker needs a customer token: never give a page an API key');
      if (caller.subscription_id !== this.#account?.subscription.id) this.#forgetChoices();
      const subscription = await this.#call('GET', `/subscriptions/${caller.subscription_id}`);
      const read = (id) => id && this.#call('GET', `/changes/${id}`);
      const [priced, upcoming, held, ...waiting] = await Promise.all([
        this.#readOptions(subscription),
        // The subscription's own `next_billing_amount` is before tax.
        this.#call('GET', `/subscriptions/${subscription.id}/upcoming?limit=1`),
        ...[subscription.held_change_id, ...subscription.scheduled_change_ids].map(read),
      ]);
      return { caller, subscription, nextBill: upcoming.data[0], ...priced, held, waiting };
    });
  }

  /** Another number of seats costs one request. */
  #reprice() {
    this.#message = undefined;
    return this.#show(async () => ({ ...this.#account, ...await this.#readOptions(this.#account.subscription) }));
  }

  /** With the seats that were asked for. If none were, an option has those that will be held on its day. */
  async #readOptions({ id, status, held_change_id }) {
    const seats = this.#seats;
    if (held_change_id || status === 'ended' || status === 'paused') return { options: [], seats };
    const query = new URLSearchParams(seats ? { quantity: seats } : {});
    const options = [];
    for (;;) {
      const page = await this.#call('GET', `/subscriptions/${id}/options?${query}`);
      options.push(...page.data);
      if (!page.next_cursor) return { options, seats };
      query.set('cursor', page.next_cursor);
    }
  }

  async #attempt(work) {
    try {
      await work();
    } catch (error) {
      const key = { 401: 'expired', 403: 'forbidden' }[error.status] ?? 'failed';
      this.#message = { key, bad: true };
      this.#raise(key === 'expired' ? 'token-expired' : 'error', { code: error.code ?? null, detail: error.message });
    }
    this.#render();
  }

  /** Sends one write and shows what follows. After a conflict the customer sees the new figures and decides again. */
  async #write(path, request, then) {
    this.#writing = true;
    this.#message = undefined;
    this.#render();
    await this.#attempt(async () => {
      const answer = await this.#call('POST', path, request).catch((error) => {
        if (error.status !== 409 && error.status !== 422) throw error;
        return error;
      });
      if (answer instanceof Problem) {
        await this.#load();
        this.#message = { key: this.#chosen && answer.code === 'quote_stale' ? 'stale' : 'moved', bad: true };
      } else {
        this.#forgetChoices();
        // The host hears of a write even when the read after it fails.
        await this.#load().finally(() => then(answer));
      }
    });
    this.#writing = false;
    this.#render();
    if (this.#message) this.#focusMessage();
  }

  #confirm(option) {
    if (!this.#keys.has(option)) this.#keys.set(option, crypto.getRandomValues(new Uint32Array(4)).join('-'));
    this.#write(`/subscriptions/${this.#account.subscription.id}/orders`, { body: option.order, key: this.#keys.get(option) },
      (change) => (change.status === 'held' ? this.#askForPayment(change) : this.#announce(change, option.current)));
  }

  #cancel(change) {
    this.#write(`/changes/${change.id}/cancel`, {}, (cancelled) => {
      this.#message = { key: 'undone' };
      this.#raise('cancel', cancelled);
    });
  }

  #askForPayment({ id, due_now, currency, expires_at }) {
    // The review closes first, or it would take the focus back from a dialog of the host's.
    this.#render();
    this.#focusMessage();
    this.#raise('hold', { change_id: id, due_now, currency, expires_at });
  }

  #announce(change, isKept) {
    const key = { applied: isKept ? 'kept' : 'applied', scheduled: 'accepted' }[change.status];
    this.#message = key ? { key, values: this.#describe(change) } : { key: 'unpaid', bad: true };
    if (key) this.#raise('change', change);
  }

  #raise(name, detail) {
    this.dispatchEvent(new CustomEvent(`planshift-${name}`, { detail, bubbles: true, composed: true }));
  }

  // The customer's choices.

  #forgetChoices() {
    this.#interval = this.#seats = this.#chosen = undefined;
  }

  /** Only a choice opens the review. Escape closes it a frame before `#chosen` is cleared. */
  #review(option) {
    if (!option && !this.#chosen) return;
    this.#chosen = option;
    this.#message = undefined;
    this.#render();
    if (option && !this.#dialog.open) this.#dialog.showModal();
  }

  get #seatRange() {
    return [Number(this.getAttribute('min-seats')) || 1, Number(this.getAttribute('max-seats')) || 1_000_000];
  }

  #setSeats(wanted) {
    const [least, most] = this.#seatRange;
    this.#seats = Math.min(Math.max(Math.round(wanted), least), most);
    this.shadowRoot.getElementById('seats').value = this.#seats;
    this.#loadSoon(300, () => this.#attempt(() => this.#reprice()));
  }

  // Drawing.

  get #voice() {
    return new Voice(this.#words, this.getAttribute('locale') || undefined, this.#account?.subscription);
  }

  #render() {
    const voice = this.#voice;
    const { held, waiting = [], subscription } = this.#account ?? {};
    const isOpen = subscription && !held && !['ended', 'paused'].includes(subscription.status);
    patch(this.#page, h('div', null,
      this.#messages(voice, !this.#chosen),
      h('div', { class: 'stack', 'aria-busy': String(this.#loading || this.#writing) },
        subscription ? this.#summary(voice) : !this.#message && h('p', { class: 'box muted' }, voice.say('loading')),
        held && this.#heldNotice(voice, held),
        waiting.length > 0 && h('div', { class: 'stack' }, waiting.map((change) => this.#waitingNotice(voice, change))),
        isOpen && this.#chooser(voice))));
    patch(this.#dialog, h('div', null, this.#chosen && this.#reviewOf(voice, this.#chosen)));
    if (!this.#chosen) this.#dialog.close();
  }

  /** The control that was used is often gone by now, and the focus would fall back to the top of the page. */
  #focusMessage() {
    const notice = (this.#chosen ? this.#dialog : this.#page).querySelector('.live > *, .held');
    notice?.focus();
  }

  /** Not `disabled`, which would drop the focus while the service answers. */
  #button(text, action, attributes) {
    const isBusy = this.#loading || this.#writing;
    return h('button', { part: 'button', 'aria-disabled': String(isBusy), onclick: () => isBusy || action(), ...attributes }, text);
  }

  #messages(voice, isHere) {
    const { key, values, text, bad } = (isHere && this.#message) || {};
    const notice = (key || text) && h('div', { class: bad ? 'notice row bad' : 'notice row', part: 'notice', tabindex: -1 },
      h('p', null, text ?? voice.say(key, values)),
      key === 'failed' && !this.#chosen && this.#button(voice.say('retry'), () => this.refresh()));
    return h('div', null,
      h('div', { class: 'live', role: 'status' }, !bad && notice), h('div', { class: 'live', role: 'alert' }, bad && notice));
  }

  #terms(voice, terms) {
    return [voice.interval(intervalOf(terms)), !this.hasAttribute('hide-seats') && voice.seats(terms.quantity)].filter(Boolean).join(', ');
  }

  #describe(change) {
    const voice = this.#voice;
    const terms = this.#terms(voice, change);
    const plan = [...change.lines, this.#account.subscription].find(({ plan_id }) => plan_id === change.to_plan_id);
    return { plan: plan?.plan_name ?? change.to_plan_id, terms, date: voice.date(change.effective_at), amount: voice.money(change.due_now) };
  }

  #price(voice, { period_amount, quantity, ...terms }) {
    const { tax_percent, tax_inclusive } = this.#account.subscription;
    const notes = [
      voice.per(intervalOf(terms)),
      !this.hasAttribute('hide-seats') && voice.seats(quantity),
      Number(tax_percent) > 0 && !tax_inclusive && voice.say('plusTax'),
    ];
    return [voice.price(period_amount), notes.filter(Boolean).join(' · ')];
  }

  #summary(voice) {
    const { subscription, nextBill } = this.#account;
    const { status, trial_end, plan_name, balance, tax_balance } = subscription;
    const credit = -minor(balance) - minor(tax_balance);
    const badge = status === 'trialing' ? voice.say('trial', { date: voice.date(trial_end) })
      : ['paused', 'ended'].includes(status) && voice.say(status);
    const addOnLine = (addOn) => h('p', { class: 'muted' }, voice.say('addOn',
      { plan: voice.times(addOn), price: `${voice.price(addOn.period_amount)} ${voice.per(intervalOf(addOn))}` }));
    return h('section', { class: 'box row summary', part: 'summary', 'aria-label': voice.say('current') },
      h('div', null,
        h('p', { class: 'muted' }, voice.say('current')),
        h('h2', null, plan_name, badge && h('span', { class: 'badge' }, badge)),
        h('p', { class: 'muted' }, this.#price(voice, subscription).join(' ')),
        subscription.add_ons.map(addOnLine)),
      (credit > 0n || nextBill) && h('dl', null,
        credit > 0n && fact(voice.say('credit'), voice.money(credit)),
        nextBill && fact(voice.say('nextBill'), billOn(voice, nextBill.total, nextBill.date))));
  }

  #heldNotice(voice, change) {
    return h('div', { class: 'notice row held', part: 'notice', tabindex: -1 },
      h('p', null, voice.say('held', this.#describe(change))),
      this.#account.caller.access !== 'preview' && h('div', { class: 'actions' },
        this.#button(voice.say('release'), () => this.#cancel(change)),
        this.#button(voice.say('pay'), () => this.#askForPayment(change), PRIMARY)));
  }

  #movesBase(change) {
    const { subscription } = this.#account;
    return (change.kind === 'plan_change' || change.actions?.[0].type === 'change')
      && !subscription.add_ons.some((addOn) => addOn.plan_id === change.from_plan_id) && !leadsTo(change, subscription);
  }

  #waitingText(voice, change) {
    const key = change.kind === 'subscription_ended' || does(change, 'end') ? 'waitingEnd'
      : does(change, 'pause') ? 'waitingPause' : this.#movesBase(change) ? 'waitingPlan' : 'waitingOther';
    return voice.say(key, this.#describe(change));
  }

  #waitingNotice(voice, change) {
    return h('div', { class: 'notice row', part: 'notice' },
      h('p', { id: `change-${change.id}` }, this.#waitingText(voice, change)),
      mayUndo(change, this.#account.caller)
        && this.#button(voice.say('undo'), () => this.#cancel(change), { 'aria-describedby': `change-${change.id}` }));
  }

  /** The service leaves out an option that is already scheduled, when ordering it again would change nothing. */
  #withScheduled() {
    const { options, seats, waiting, nextBill } = this.#account;
    const change = waiting.at(-1);
    const charge = change?.lines.find((line) => line.plan_id === change.to_plan_id && line.kind.endsWith('charge'));
    if (!charge || !this.#movesBase(change) || change.quantity !== (seats ?? change.quantity)
      || options.some((option) => samePrice(option, { ...change, plan_id: change.to_plan_id }))) return options;
    const { plan_id, plan_name, basis_amount: period_amount } = charge;
    const next = { next_billing_date: nextBill?.date, next_billing_amount: nextBill?.total };
    return [...options, { ...change, plan_id, plan_name, period_amount, ...next }];
  }

  #chooser(voice) {
    const { subscription } = this.#account;
    const options = this.#withScheduled();
    const intervals = [...new Map(options.map(intervalOf).map((interval) => [interval.key, interval])).values()]
      .sort((one, other) => one.length - other.length);
    const shown = intervals.find(({ key }) => key === (this.#interval ?? intervalOf(subscription).key)) ?? intervals[0];
    const segment = (interval) => {
      const percent = saving(options, intervals[0], interval);
      const onchange = () => {
        this.#interval = interval.key;
        this.#render();
      };
      return h('label', null,
        h('input', { type: 'radio', name: 'interval', checked: interval === shown, onchange }),
        voice.interval(interval),
        percent > 0 && h('span', { class: 'badge' }, voice.say('save', { percent: voice.number(percent / 100, { style: 'percent' }) })));
    };
    const plans = options.filter((option) => intervalOf(option).key === shown.key)
      .sort((one, other) => Number(minor(one.period_amount) - minor(other.period_amount)));
    return h('div', { class: 'stack' },
      h('div', { class: 'row toolbar' },
        intervals.length > 1 && h('div', { class: 'segments', role: 'radiogroup', 'aria-label': voice.say('interval') }, intervals.map(segment)),
        !this.hasAttribute('hide-seats') && this.#stepper(voice)),
      plans.length ? h('ul', { class: 'plans' }, plans.map((option) => this.#card(voice, option)))
        : h('p', { class: 'muted' }, voice.say('noOptions')));
  }

  #stepper(voice) {
    const [min, max] = this.#seatRange;
    const seats = this.#seats ?? this.#account.subscription.quantity;
    const step = (sign, key, by, isAtEnd) => h('button',
      { 'aria-label': voice.say(key), 'aria-disabled': String(isAtEnd), onclick: () => isAtEnd || this.#setSeats(seats + by) }, sign);
    const onchange = ({ target }) => this.#setSeats(target.value === '' ? seats : target.valueAsNumber);
    return h('div', { class: 'seats' },
      h('label', { for: 'seats' }, voice.say('seats')),
      h('div', { class: 'stepper' },
        step('−', 'fewerSeats', -1, seats <= min),
        h('input', { id: 'seats', type: 'number', inputmode: 'numeric', min, max, value: String(seats), onchange }),
        step('+', 'moreSeats', 1, seats >= max)));
  }

  #waits(option) {
    return !option.current && option.effective_at >= this.#account.subscription.current_period_end;
  }

  #card(voice, option) {
    const { caller, subscription, waiting } = this.#account;
    const isOwn = samePrice(option, subscription);
    const coming = waiting.findLast((change) => change.effective_at === option.effective_at);
    const isComing = !option.current && coming && leadsTo(coming, option);
    const [price, notes] = this.#price(voice, option);
    const label = isOwn && !option.current ? voice.say('chooseSeats', { seats: voice.seats(option.quantity) })
      : voice.say(option.current ? 'keep' : 'choose', { plan: option.plan_name });
    // Figures for another number of seats are left on show when the new ones could not be read.
    const isOutdated = this.#account.seats !== this.#seats;
    // The current option has an order when asking for it would withdraw a change that waits.
    const action = caller.access !== 'preview' && option.order && !isComing
      ? this.#button(label, () => (isOutdated ? this.refresh() : this.#review(option)), option.current || this.#waits(option) ? {} : PRIMARY)
      : (option.current || isComing) && h('p', { class: 'state' }, voice.say(option.current ? 'current' : 'scheduled'));
    const row = { class: 'row' };
    return h('li', { class: isOwn ? 'box plan own' : 'box plan', part: isOwn ? 'plan current' : 'plan' },
      h('h3', null, option.plan_name),
      h('p', { class: 'price' }, h('strong', null, price), h('small', null, notes)),
      h('slot', { name: `plan:${option.plan_id}` }),
      h('dl', null,
        !option.current && fact(voice.say('starts'), this.#waits(option) ? voice.date(option.effective_at) : voice.say('now'), row),
        !option.current && fact(voice.say('dueToday'), voice.money(option.due_now), row),
        option.next_billing_date && fact(voice.say('nextBill'), billOn(voice, option.next_billing_amount, option.next_billing_date), row)),
      action);
  }

  /** The rows that add up to what is due today. A change that bills nothing today has none. */
  #lines(voice, option) {
    const { status, tax_inclusive } = this.#account.subscription;
    if (this.#waits(option) || status !== 'active') return [];
    const signed = (line, amount) => ({ credit: -1n, deferred_charge: 0n }[line.kind] ?? 1n) * minor(amount);
    const shown = (line) => signed(line, line.amount) + (tax_inclusive ? signed(line, line.tax_amount) : 0n);
    const tax = tax_inclusive ? 0n : sum(option.lines.map((line) => signed(line, line.tax_amount)));
    const credit = minor(option.due_now) - sum(option.lines.map(shown)) - tax;
    const explained = option.lines.map((line) => {
      const { numerator, denominator, unit } = line.fraction;
      const discount = line.pricing?.discount_amount;
      const notes = [
        voice.date(line.period_start, line.period_end),
        unit === 'day' && numerator !== denominator && voice.say('share', { part: voice.number(numerator), whole: voice.number(denominator) }),
        discount && minor(discount) > 0n && voice.say('discount', { amount: voice.money(discount) }),
      ];
      return [voice.say(`line_${line.kind}`, { plan: voice.times(line) }), shown(line), notes.filter(Boolean).join(' · ')];
    });
    const sums = [[voice.say('tax'), tax], [voice.say(credit < 0n ? 'creditUsed' : 'creditKept'), credit]];
    return [...explained, ...sums.filter(([, amount]) => amount !== 0n)];
  }

  /** What an order takes back of the changes that wait, in sentences. */
  #withdrawals(voice, { displaces = [] }) {
    const { subscription, waiting } = this.#account;
    return displaces.flatMap(({ change_id, outcome, withdrawn }) => {
      const change = waiting.find(({ id }) => id === change_id);
      if (!change) return [];
      // A change may also restate what is held, which is nothing to lose.
      const differs = this.#movesBase(change) && {
        plan: change.to_plan_id !== subscription.plan_id,
        interval: intervalOf(change).key !== intervalOf(subscription).key,
        seats: change.quantity !== subscription.quantity,
      };
      const keys = withdrawn.filter((statement) => differs[statement]).map((statement) => `withdrawn_${statement}`);
      if (keys.length === 0 && (outcome === 'cancelled' || withdrawn.length > 0 && !differs)) keys.push('withdrawn');
      return keys.map((key) => voice.say(key, { ...this.#describe(change), seats: voice.seats(change.quantity) }));
    });
  }

  #reviewOf(voice, option) {
    const { subscription } = this.#account;
    const row = ([name, amount, note], attributes) => h('tr', attributes,
      h('th', { scope: 'row' }, name, note && h('small', null, note)), h('td', null, voice.money(amount)));
    return h('div', null,
      this.#messages(voice, true),
      h('div', { class: 'stack' },
        h('div', null,
          h('h2', { id: 'review' }, voice.say(option.current ? 'keep' : 'review', { plan: option.plan_name })),
          h('p', { class: 'muted' }, this.#price(voice, option).join(' '))),
        h('p', null, option.current ? voice.say('keeps')
          : voice.say(this.#waits(option) ? 'startsLater' : 'startsNow', { date: voice.date(option.effective_at) })),
        [...this.#withdrawals(voice, option), ...option.warnings ?? []].map((text) => h('p', { class: 'notice', part: 'notice' }, text)),
        h('table', null, h('tbody', null,
          this.#lines(voice, option).map((line) => row(line)),
          row([voice.say('dueToday'), option.due_now], { class: 'total' }),
          option.next_billing_date
            && row([`${voice.say('nextBill')} · ${voice.date(option.next_billing_date)}`, option.next_billing_amount], { class: 'next' }))),
        subscription.tax_inclusive && h('p', { class: 'muted' }, voice.say('taxIncluded')),
        h('div', { class: 'actions' },
          h('button', { part: 'button', onclick: () => this.#review(undefined) }, voice.say('back')),
          this.#button(voice.say(option.order.hold ? 'pay' : 'confirm'), () => this.#confirm(option), PRIMARY))));
  }
}

const PRIMARY = { class: 'primary', part: 'button primary' };
const fact = (name, value, attributes) => h('div', attributes, h('dt', null, name), h('dd', null, value));
const billOn = (voice, amount, date) => voice.say('amountOn', { amount: voice.money(amount), date: voice.date(date) });

if (!customElements.get('planshift-picker')) customElements.define('planshift-picker', PlanshiftPicker);
