// A service with an empty database, for a test that cannot share the demo's.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const TARGET = process.env.CARGO_TARGET_DIR ?? fileURLToPath(new URL('../../target', import.meta.url));
const BINARY = process.env.PLANSHIFT_BIN ?? join(TARGET, 'debug', 'planshift');

/** @param {Record<string, string>} settings its environment @returns {Promise<{origin: string, stop: () => Promise<void>}>} */
export async function startService(settings) {
  const folder = await mkdtemp(join(tmpdir(), 'planshift-'));
  const args = ['serve', '--test-clock', '--listen', '127.0.0.1:0', '--data-dir', join(folder, 'data')];
  const service = spawn(BINARY, args, { env: { ...process.env, DATABASE_URL: '', ...settings } });
  let log = '';
  service.stderr.on('data', (text) => (log += text));
  const exit = once(service, 'exit');
  const [greeting] = await Promise.race([once(createInterface(service.stdout), 'line'), exit.then(() => [])]);
  assert.ok(greeting, `the service did not start: ${log}`);
  const stop = async () => {
    service.kill();
    await exit;
    await rm(folder, { recursive: true });
  };
  return { origin: greeting.split(' ').at(-1), stop };
}
