// Labelled form controls.

import { h, newId } from './dom.js';

/** The hint is always there, so that it can be filled in later. */
export function field(label, control, hint) {
  const note = h('small.hint', { id: newId() }, hint);
  control.id = newId();
  control.setAttribute('aria-describedby', note.id);
  return h('div.field', h('label', { for: control.id }, label), control, note);
}

export const input = (label, name, attributes, hint) =>
  field(label, h('input', { name, autocomplete: 'off', ...attributes }), hint);

/** @param {Array<[value: string, text: string]>} choices the first is the default */
export function select(label, name, choices, { hint, required } = {}) {
  return field(label, h('select', { name, required }, choices.map(([value, text]) => h('option', { value }, text))), hint);
}

export const checkbox = (label, name) => h('label.field.check', h('input', { type: 'checkbox', name }), label);

export const pair = (...fields) => h('div.pair', fields);

/** A form that never navigates. */
export function form(label, onSubmit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    onSubmit?.();
  };
  return h('form', { 'aria-label': label, onsubmit }, children);
}

/** A hidden control is disabled too, which keeps it out of the form's values. */
export function reveal(control, shown) {
  control.closest('.field').hidden = !shown;
  control.disabled = !shown;
}

export function setHint(control, text) {
  control.closest('.field').querySelector('.hint').textContent = text;
}

/** The form's text values by name, without the empty ones. */
export function valuesOf(element) {
  const texts = [...new FormData(element)].filter(([, value]) => typeof value === 'string');
  return Object.fromEntries(texts.map(([name, value]) => [name, value.trim()]).filter(([, value]) => value));
}

/** Sets the controls that `values` names. A choice that is no longer offered is left as it is. */
export function setValues(element, values) {
  for (const [name, value] of Object.entries(values)) {
    const control = element.elements.namedItem(name);
    if (control?.type === 'checkbox') control.checked = Boolean(value);
    else if (control && (!control.options || [...control.options].some((option) => option.value === value))) {
      control.value = value;
    }
  }
}
