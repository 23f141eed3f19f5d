// Programs that a test starts for itself, such as a service when it cannot share the run's.

import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const TARGET = process.env.CARGO_TARGET_DIR ?? inRepository('target');
const BINARY = process.env.PLANSHIFT_BIN ?? join(TARGET, 'debug', 'planshift');

/** For the shop, whose origin the service must know before either starts. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Returns once the program has printed its first line, or the first that matches `ready`. */
export async function start(program, args, settings, ready = /./) {
  const child = spawn(program, args, { env: { ...process.env, ...settings } });
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  const exit = once(child, 'exit');
  const said = new Promise((resolve) => createInterface(child.stdout).on('line', (line) => ready.test(line) && resolve(line)));
  const greeting = await Promise.race([said, exit.then(() => null)]);
  assert.ok(greeting, `${program} did not start: ${log}`);
  const stop = async (signal) => {
    child.kill(signal);
    await exit;
  };
  return { greeting, stop };
}

export const startShop = (settings) =>
  start(process.execPath, [inRepository('examples/shop/server.js')], settings, /^The shop is open/);

/** A service with a new database. Stopping it fails if `planshift verify` finds a difference there. */
export async function startService(settings) {
  const folder = await mkdtemp(join(tmpdir(), 'planshift-'));
  const database = ['--database-url', '', '--data-dir', join(folder, 'data')];
  const service = await start(BINARY, ['serve', '--test-clock', '--listen', '127.0.0.1:0', ...database], settings);
  const stop = async () => {
    try {
      await promisify(execFile)(BINARY, ['verify', ...database]);
    } finally {
      await service.stop();
      await rm(folder, { recursive: true });
    }
  };
  return { origin: service.greeting.split(' ').at(-1), stop };
}
