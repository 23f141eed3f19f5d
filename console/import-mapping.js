// Which field each of a file's columns is read as.

import { button, card, fill, h } from './dom.js';
import { select } from './fields.js';

const DROP = '';
const UNKNOWN = '?';

/** @param {import('./import-kinds.js').ImportKind} kind @param {() => void} onChange */
export function columnMapping({ fields, keepsMetadata }, onChange) {
  /** What the service made of each header, and what the operator chose instead. */
  const [understood, chosen] = [new Map(), new Map()];
  const controls = new Map();
  const grid = h('div.mapping');
  const fieldOf = (header) => chosen.get(header) ?? understood.get(header);
  const unknown = () => [...understood.keys()].filter((header) => fieldOf(header) === UNKNOWN);

  function choose(headers, field) {
    for (const header of headers) chosen.set(header, field);
    draw();
    onChange();
  }

  const dropRest = button('button.small', 'Leave out the unknown columns', () => {
    const [first] = unknown();
    choose(unknown(), DROP);
    controls.get(first).focus();
  });
  const forget = button('button.small', 'Forget my choices', () => {
    chosen.clear();
    choose([]);
    grid.querySelector('select').focus();
  });
  const element = card(
    'Columns',
    h('p.muted', 'The columns of the file, and the field that each is read as.'),
    grid,
    h('div.commit-bar', dropRest, forget),
  );

  function newControl(header) {
    const row = select(header || '(no header)', null, []);
    const control = row.querySelector('select');
    control.addEventListener('change', () => choose([header], control.value));
    grid.append(row);
    controls.set(header, control);
    return control;
  }

  // Controls are kept between checks, so the one in use keeps the focus.
  function draw() {
    for (const header of understood.keys()) {
      const [control, field] = [controls.get(header) ?? newControl(header), fieldOf(header)];
      const values = new Set([
        field,
        DROP,
        ...fields,
        ...(keepsMetadata ? [`metadata.${header.replaceAll(':', ' ')}`] : []),
      ]);
      fill(
        control,
        [...values].map((value) =>
          h('option', { value }, { [UNKNOWN]: 'Choose a field', [DROP]: 'Left out' }[value] ?? value),
        ),
      );
      control.ariaInvalid = field === UNKNOWN ? 'true' : null;
      control.classList.toggle('muted', field === DROP);
    }
    element.hidden = understood.size === 0;
    forget.hidden = chosen.size === 0;
    dropRest.hidden = unknown().length === 0;
  }

  draw();
  return {
    element,
    /** The `map` parameters for the operator's choices. */
    query: () => [...chosen].map(([header, field]) => `${header}:${field}`),
    /** @param {Array<{header: string, field: string | null}>} columns */
    read(columns) {
      for (const { header, field } of columns) understood.set(header, field ?? DROP);
      draw();
    },
    /** @param {string[]} names @returns {string[]} the headers that now wait for a choice */
    refused(names) {
      for (const header of unknown()) understood.set(header, DROP);
      // A field's own name is at fault when its column is missing, so it is no header of the file.
      for (const header of names.filter((name) => !fields.includes(name))) understood.set(header, UNKNOWN);
      draw();
      return unknown();
    },
    reset() {
      for (const map of [understood, chosen, controls]) map.clear();
      fill(grid);
      draw();
    },
  };
}
