import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, it } from 'node:test';
import { MockAgent, setGlobalDispatcher } from 'undici';
import { healthUrl, isHealthy } from '../src/health.js';

describe('health', () => {
  it('builds the address', () => {
    assert.equal(healthUrl('http://service.test'), 'http://service.test/health');
  });

  it('notices an outage', async () => {
    const agent = new MockAgent();
    agent.disableNetConnect();
    setGlobalDispatcher(agent);
    agent.get('http://service.test').intercept({ path: '/health' }).reply(503, '');
    assert.equal(await isHealthy('http://service.test'), false);
  });

  it('reaches a real server', async (t) => {
    const server = createServer((_request, response) => response.end('ok')).listen(0, '127.0.0.1');
    t.after(() => server.close());
    await once(server, 'listening');
    assert.equal(await isHealthy(`http://127.0.0.1:${server.address().port}`), true);
  });
});
