// Building elements. Strings become text nodes, so no data is ever parsed as markup.

/** @typedef {Node | string | number | false | null | undefined | Child[]} Child */

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/**
 * @param {string} selector a tag and its classes, such as `td.number`
 * @param {...(object | Child)} rest optional attributes, where `on…` adds a listener; then the children
 */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    // The policy bars style attributes, but not the object model.
    else if (name === 'style') Object.assign(element.style, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...present(rest));
  return element;
}

/** @param {Element} element @param {...Child} children */
export function fill(element, ...children) {
  element.replaceChildren(...present(children));
}

let lastId = 0;
export const newId = () => `e${++lastId}`;

/** The page's heading, which takes the focus after a move between pages. */
export function pageHeading(title, ...beside) {
  return h('header.page-heading', h('h1', { tabindex: -1 }, title), beside);
}

export function card(title, ...children) {
  const id = newId();
  return h('section.card', { 'aria-labelledby': id }, h('h2', { id }, title), children);
}

/** @param {Array<[label: string, value: Child, note?: Child] | false>} items */
export function stats(items) {
  const stat = ([label, value, note]) => h('div', h('dt', label), h('dd', value, note && h('small', note)));
  return h('dl.stats', items.filter(Boolean).map(stat));
}

/** @param {Array<[name: string, value: Child] | false>} items */
export const facts = (items) =>
  h(
    'dl.facts',
    items.filter(Boolean).map(([name, value]) => [h('dt', name), h('dd', value)]),
  );

/** Text that must not break across lines, such as a date. */
export const whole = (text) => h('span.whole', text);

/** @typedef {{title: string, cell: (item: any) => Child, number?: boolean}} Column */

/** @param {Column[]} columns */
export function tableRow(columns, item) {
  // On a narrow screen the header row is out of sight, and each cell shows its own title.
  return h(
    'tr',
    columns.map(({ title, cell, number }) => h(number ? 'td.number' : 'td', { 'data-title': title }, cell(item))),
  );
}

/** @param {string} label @param {Column[]} columns */
export function table(label, columns, items) {
  const head = h(
    'tr',
    columns.map(({ title, number }) => h(number ? 'th.number' : 'th', { scope: 'col' }, title)),
  );
  const body = h(
    'tbody',
    items.map((item) => tableRow(columns, item)),
  );
  return h(columns.length > 3 ? 'table.rows' : 'table', { 'aria-label': label }, h('thead', head), body);
}

/** Unlike `disabled`, this keeps the button's focus and its place in the tab order. */
export function setAvailable(button, available) {
  button.setAttribute('aria-disabled', String(!available));
}

/** A button that ignores presses while it is unavailable, or while the last one is still being handled. */
export function button(selector, label, action, attributes = {}) {
  let running = false;
  const onclick = async () => {
    if (running || element.getAttribute('aria-disabled') === 'true') return;
    running = true;
    try {
      await action();
    } finally {
      running = false;
    }
  };
  const element = h(selector, { type: 'button', onclick, ...attributes }, label);
  return element;
}

let toastTimer;

export const clearToast = () => fill(document.getElementById('toast'));

/** Shows and announces the outcome of a write. */
export function toast(text) {
  fill(document.getElementById('toast'), h('p', text));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(clearToast, 6000);
}
