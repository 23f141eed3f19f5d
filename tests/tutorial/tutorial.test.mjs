// Runs every `sh` block of the tutorial in one shell, and compares what it prints with the `json` block after it.
// Only the program's path and the service's port differ from what a reader types.

import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { promisify } from 'node:util';

const page = readFileSync(new URL('../../docs/tutorial.md', import.meta.url), 'utf8');
const blocks = [...page.matchAll(/^```(\w+)\n(.*?)^```$/gms)].map(([, language, text]) => ({ language, text }));
const [serve, ...steps] = blocks.flatMap(({ language, text }, place) => {
  const next = blocks[place + 1];
  return language === 'sh' ? [{ command: text, answer: next?.language === 'json' ? next.text : '' }] : [];
});

/** Ignores the spacing between values, which the page packs more tightly than jq does. */
const packed = (json) => json.replace(/("(?:[^"\\]|\\.)*")|\s+/g, '$1');

test('the tutorial prints what it says', async (t) => {
  assert.ok(process.env.PLANSHIFT_BIN, 'PLANSHIFT_BIN is not set; use tests/tutorial/run');
  const folder = mkdtempSync(`${tmpdir()}/tutorial-`);
  // Started by root, PostgreSQL runs as another user, who must be able to reach its folder.
  chmodSync(folder, 0o755);
  const env = { PATH: process.env.PATH, HOME: process.env.HOME, TMPDIR: folder, PLANSHIFT_LISTEN: '127.0.0.1:0' };
  for (const name of ['PLANSHIFT_BIN', 'PLANSHIFT_PG_BIN']) if (process.env[name]) env[name] = process.env[name];

  assert.match(serve.command, /^cargo run --release -- serve /);
  const command = serve.command.replace('cargo run --release --', 'exec "$PLANSHIFT_BIN"');
  const service = spawn('bash', ['-c', command], { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const exit = once(service, 'exit');
  let log = '';
  service.stderr.on('data', (text) => { log += text; });
  t.after(async () => {
    service.kill();
    await exit;
    rmSync(folder, { recursive: true });
  });
  const [greeting] = await Promise.race([once(createInterface(service.stdout), 'line'), exit.then(() => assert.fail(log))]);

  const script = steps.map((step) => step.command).join("printf '\\0'\n").replace('http://127.0.0.1:8080', greeting.split(' ').at(-1));
  assert.doesNotMatch(script, /:8080/, 'the address is stated once');
  const { stdout } = await promisify(execFile)('bash', ['-euo', 'pipefail', '-c', script], { env });
  const printed = stdout.split('\0');
  assert.equal(printed.length, steps.length);
  assert.ok(steps.some((step) => step.answer));
  steps.forEach(({ command, answer }, place) =>
    assert.equal(packed(printed[place]), packed(answer), `${command}printed\n${printed[place]}`));
});
