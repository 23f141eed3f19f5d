// Labelled form controls.

import { h, newId } from './dom.js';

/** Milliseconds without input, after which a form acts on what it holds. */
export const TYPING_PAUSE = 150;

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
export function select(label, name, choices, attributes) {
  const options = choices.map(([value, text]) => h('option', { value }, text));
  return field(label, h('select', { name, ...attributes }, options));
}

/** The choices of a table such as `{ value: [text, hint] }`. */
export const choicesOf = (table) => Object.entries(table).map(([value, [text]]) => [value, text]);

export const amountInput = (label, name, attributes) => input(label, name, { inputmode: 'decimal', ...attributes });

export const dateInput = (label, name, attributes, hint) =>
  input(label, name, { type: 'date', min: '1970-01-01', max: '2200-12-31', ...attributes }, hint);

export const moreOptions = (...fields) => h('details', h('summary', 'More options'), h('div.fields', fields));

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

/** A hidden control is disabled too, which keeps it out of the form's values. One that the form lacks is passed over. */
export function reveal(control, shown) {
  if (!control) return;
  control.closest('.field').hidden = !shown;
  control.disabled = !shown;
}

export function setHint(control, text) {
  control.closest('.field').querySelector('.hint').textContent = text;
}

const TYPED = { number: Number, checkbox: () => true };

/** The values of a form or fieldset by name, without the empty ones. Only counts become numbers: amounts stay text. */
export function valuesOf({ elements }) {
  const isFilled = (it) => (it.type === 'checkbox' ? it.checked : it.value.trim());
  const given = [...elements].filter((it) => it.name && it.type !== 'file' && !it.disabled && isFilled(it));
  return Object.fromEntries(given.map((it) => [it.name, (TYPED[it.type] ?? String)(it.value.trim())]));
}

/** Sets the controls that `values` names. A choice that is no longer offered is left as it is. */
export function setValues({ elements }, values) {
  for (const [name, value] of Object.entries(values)) {
    const control = elements.namedItem(name);
    if (!control || value == null) continue;
    if (control.type === 'checkbox') control.checked = Boolean(value);
    else if (!control.options || [...control.options].some((option) => option.value === value)) control.value = value;
  }
}
