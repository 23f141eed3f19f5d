// Showing why a request failed.

import { Problem } from './api.js';
import { h } from './dom.js';
import { cause } from './words.js';

/** Nothing for a request that was abandoned. Anything but a problem is a bug, and is thrown on. */
export function problemNotice(error) {
  if (error.name === 'AbortError') return null;
  if (!(error instanceof Problem)) throw error;
  const unsaid = error.errors.filter((fault) => fault.line == null && !error.message.includes(fault.detail));
  return h(
    'div.notice.bad',
    { role: 'alert' },
    h('strong', cause(error.code)),
    // A detail may start with an id or a field's name, so its letter case stays.
    h('p', error.message),
    unsaid.length > 0 &&
      h(
        'ul',
        unsaid.map((fault) => h('li', h('code', fault.pointer), ' ', fault.detail)),
      ),
    error.status >= 500 && error.requestId && h('small', 'Request ', h('code', error.requestId)),
  );
}

/** Follows a pointer such as `/prices/1/tiers/0/up_to` through the form's lists to a control. */
function controlAt(form, pointer) {
  let scope = form;
  for (const [, list, index] of pointer.matchAll(/(\w+)\/(\d+)(?=\/)/g)) {
    scope = scope.querySelector(`[data-list="${list}"]`)?.children[index] ?? scope;
  }
  const name = pointer.split('/').findLast((part) => !/^\d+$/.test(part));
  return [...scope.elements].find((control) => control.name === name && !control.disabled);
}

/** Marks the controls that a problem's pointers end in. With no problem, clears the marks. */
export function markFaults(form, problem) {
  for (const control of form.elements) control.removeAttribute('aria-invalid');
  for (const { pointer } of problem?.errors ?? []) {
    const control = pointer && controlAt(form, pointer);
    if (!control) continue;
    control.setAttribute('aria-invalid', 'true');
    control.closest('details')?.setAttribute('open', '');
  }
}
