// Showing why a request failed.

import { Problem } from './api.js';
import { h } from './dom.js';
import { cause } from './words.js';

/** Nothing for a request that was abandoned. Anything but a problem is a bug, and is thrown on. */
export function problemNotice(error) {
  if (error.name === 'AbortError') return null;
  if (!(error instanceof Problem)) throw error;
  const unsaid = error.errors.filter((fault) => fault.line == null && !error.message.includes(fault.detail));
  return h('div.notice.bad', { role: 'alert' },
    h('strong', cause(error.code)),
    // A detail may start with an id or a field's name, so its letter case stays.
    h('p', error.message),
    unsaid.length > 0 && h('ul', unsaid.map((fault) => h('li', h('code', fault.pointer), ' ', fault.detail))),
    error.status >= 500 && error.requestId && h('small', 'Request ', h('code', error.requestId)));
}

/** Marks the controls that a problem's pointers end in. With no problem, clears the marks. */
export function markFaults(form, problem) {
  for (const control of form.elements) control.removeAttribute('aria-invalid');
  for (const { pointer } of problem?.errors ?? []) {
    const name = pointer.replace(/^\/filter\/([^/]+).*/, 'filter_$1').split('/').at(-1);
    const control = form.elements.namedItem(name);
    control?.setAttribute('aria-invalid', 'true');
    control?.closest('details')?.setAttribute('open', '');
  }
}
