// The blocking requests of src/protocol/servers.cts.
import { Buffer } from 'node:buffer';
import fs from 'node:fs';
import process from 'node:process';
import { threadId } from 'node:worker_threads';
import { SERVERS_VARIABLE, type ServerAnswer, type ServerRequest } from '../../../src/protocol/servers.cjs';

// Bound before any test runs. The functions for whole files would call these through the module, where tests stub them.
const { closeSync, existsSync, fstatSync, openSync, readSync, renameSync, writeSync } = fs;
const { parse, stringify } = JSON;
const { bigint: now } = process.hrtime;
const kill = process.kill.bind(process);
const POLL_MS = 2;

/** Undefined where servers are not watched. */
export const requestFolder = process.env[SERVERS_VARIABLE] || undefined;

function withFile<Result>(file: string, flags: string, use: (descriptor: number) => Result): Result {
  const descriptor = openSync(file, flags, 0o600);
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export function appendLine(file: string, value: unknown): void {
  withFile(file, 'a', (descriptor) => writeSync(descriptor, `${stringify(value)}\n`));
}

function readAnswer(descriptor: number): string {
  const bytes = Buffer.alloc(fstatSync(descriptor).size);
  return bytes.toString('utf8', 0, readSync(descriptor, bytes, 0, bytes.length, 0));
}

/** Blocks the thread until the driver has answered, or is gone. */
export function ask(request: ServerRequest): ServerAnswer {
  if (!requestFolder || !existsSync(requestFolder)) return {};
  const stem = `${requestFolder}/${process.pid}.${threadId}.${now().toString(36)}`;
  appendLine(`${stem}.tmp`, request);
  renameSync(`${stem}.tmp`, `${stem}.request`);
  const neverChanged = new Int32Array(new SharedArrayBuffer(4));
  while (!existsSync(`${stem}.answer`)) {
    if (!existsSync(requestFolder)) return {};
    Atomics.wait(neverChanged, 0, 0, POLL_MS);
  }
  const answer = parse(withFile(`${stem}.answer`, 'r', readAnswer) || '{}') as ServerAnswer;
  if (answer.stop) {
    kill(process.pid, 'SIGKILL');
    Atomics.wait(neverChanged, 0, 0);
  }
  return answer;
}
