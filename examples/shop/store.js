// @ts-check
// A JSON file in the place of a database. A real shop uses tables, and one transaction for each `update`.

import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FOLDER = process.env.SHOP_DATA ?? fileURLToPath(new URL('data', import.meta.url));

/** @template Data */
export class Store {
  #file;

  /** @param {string} name @param {Data} empty what it holds at first */
  constructor(name, empty) {
    mkdirSync(FOLDER, { recursive: true });
    this.#file = join(FOLDER, `${name}.json`);
    /** @type {Data} */
    this.data = existsSync(this.#file) ? JSON.parse(readFileSync(this.#file, 'utf8')) : empty;
  }

  /** Stores all of an edit or none of it, even if the process is killed. @param {(data: Data) => void} edit */
  update(edit) {
    const data = structuredClone(this.data);
    edit(data);
    const draft = `${this.#file}.new`;
    const handle = openSync(draft, 'w');
    try {
      writeFileSync(handle, JSON.stringify(data, null, 2));
      fsyncSync(handle);
    } finally {
      closeSync(handle);
    }
    renameSync(draft, this.#file);
    this.data = data;
  }
}
