// A list of like fieldsets that the operator can lengthen and shorten.

import { button, h } from './dom.js';

/**
 * @template Item
 * @param {object} options
 * @param {string} options.name the list's name in the request, by which a problem's pointer finds an item
 * @param {string} options.noun what one item is called
 * @param {(values: object | undefined, group: HTMLFieldSetElement) => Item} options.build fills the group
 * @param {Array<object | undefined>} options.initial
 * @returns {{element: HTMLElement, items: () => Item[]}} It sends `input` when an item comes or goes.
 */
export function repeater({ name, noun, build, initial, min = 1, max = 50 }) {
  const list = h('div.items', { 'data-list': name });
  const entries = new Map();

  function renumber() {
    for (const [index, group] of [...list.children].entries()) {
      const { remove } = entries.get(group);
      group.ariaLabel = `${noun} ${index + 1}`;
      remove.ariaLabel = `Remove ${noun.toLowerCase()} ${index + 1}`;
      remove.hidden = entries.size <= min;
    }
    add.hidden = entries.size >= max;
  }

  function edited(focus) {
    renumber();
    focus.focus();
    list.dispatchEvent(new Event('input', { bubbles: true }));
  }

  function append(values) {
    const group = h('fieldset.item');
    const item = build(values, group);
    const remove = button('button.small.remove', 'Remove', () => {
      entries.delete(group);
      group.remove();
      edited(add);
    });
    group.append(remove);
    entries.set(group, { item, remove });
    list.append(group);
    return group;
  }

  const add = button('button.small.add', `Add ${noun.toLowerCase()}`, () => edited(append().elements[0]));
  for (const values of initial) append(values);
  renumber();
  return { element: h('div.fields', list, add), items: () => [...entries.values()].map(({ item }) => item) };
}
