import assert from 'node:assert/strict';
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { afterEach, beforeEach, describe, it } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import winston from 'winston';
import { applyFlags, audit, logger } from '../src/audit.js';

describe('audit', () => {
  let stream;
  beforeEach(() => {
    stream = new PassThrough({ encoding: 'utf8' });
    logger.add(new winston.transports.Stream({ stream }));
  });
  afterEach(() => logger.clear());

  it('logs errors', async () => {
    logger.error('disk full');
    assert.match((await once(stream, 'data'))[0], /disk full/);
  });

  it('is silent with --quiet', async () => {
    applyFlags(['--quiet']);
    audit('login');
    await setImmediate();
    assert.equal(stream.read(), null);
  });

  it('records an action', async () => {
    audit('logout');
    await setImmediate();
    assert.match(stream.read() ?? '', /audit: logout/);
  });
});
