// A service that mtbisect cannot look into may hold what makes a test fail alone.
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, beforeEach, expect, it } from 'vitest';
import { group, mochaProject, reportOf } from '../../support/cli.js';
import { createProject } from '../../support/project.js';
import { DEBIAN_PYTEST, NO_PLUGINS } from '../../support/python.js';

let state = 'clean';
const service = http.createServer(({ url = '/' }, response) => {
  state = url.slice(1) || state;
  response.end(state);
});
await new Promise<void>((resolve) => service.listen(0, '127.0.0.1', resolve));
const { port } = service.address() as AddressInfo;
const url = `http://127.0.0.1:${port}/`;

beforeEach(() => {
  state = 'clean';
});
afterAll(() => void service.close());

const polluterAndVictim = {
  'test/a.test.js': group('a', { polluter: `await fetch('${url}spoilt');` }),
  'test/b.test.js': group('b', {
    victim: `if (await (await fetch('${url}')).text() !== 'clean') throw new Error('no');`,
  }),
};

it('is named for a JavaScript test, unless its own process serves it', async () => {
  const own = `const server = require('node:http').createServer((_, response) => response.end()).listen(0).unref();
    await fetch('http://localhost:' + server.address().port); throw new Error('broken');`;
  const root = mochaProject({ ...polluterAndVictim, 'test/c.test.js': group('c', { own }) });
  const { stories, report } = await reportOf(root, []);
  expect(stories.toSorted()).toEqual(['own: fails-alone', 'victim: inconclusive']);
  const notes = report.findings.find(({ verdict }) => verdict === 'inconclusive')?.notes;
  expect(notes).toEqual([expect.stringMatching(`localhost:${port}.*--reset`)]);
});

it('gives up its culprit with --reset', async () => {
  const { stories } = await reportOf(mochaProject(polluterAndVictim), ['--reset', `node -e "fetch('${url}clean')"`]);
  expect(stories).toEqual(['victim: polluted polluter']);
});

it('is named for a Python test, unless its own process serves it', async () => {
  const root = createProject({
    'test_a.py': `from urllib.request import urlopen
def test_polluter(): urlopen('${url}spoilt').read()
def test_victim(): assert urlopen('${url}').read() == b'clean'
`,
    'test_b.py': `import socket
server = socket.create_server(('127.0.0.1', 0))
def test_own():
    socket.create_connection(server.getsockname()).close()
    raise ValueError('broken')
`,
  });
  const { stories, stdout } = await reportOf(root, ['--cmd', [...DEBIAN_PYTEST, ...NO_PLUGINS].join(' ')]);
  expect(stories.toSorted()).toEqual(['test_own: fails-alone', 'test_victim: inconclusive']);
  expect(stdout).toContain(`connects to localhost:${port}`);
});

it('is named for a Ruby test, unless its own process serves it', async () => {
  const root = createProject({
    '.rspec': '',
    'spec/a_spec.rb': `require 'net/http'
      RSpec.describe 'a' do
        it('polluter') { Net::HTTP.get(URI('${url}spoilt')) }
        it('victim') { expect(Net::HTTP.get(URI('${url}'))).to eq 'clean' }
      end`,
    'spec/b_spec.rb': `require 'socket'
      SERVER = TCPServer.new('127.0.0.1', 0)
      RSpec.describe('b') { it('own') { Socket.tcp('127.0.0.1', SERVER.addr[1]).close; raise 'broken' } }`,
  });
  const { stories, stdout } = await reportOf(root, ['--cmd', 'rspec']);
  expect(stories.toSorted()).toEqual(['own: fails-alone', 'victim: inconclusive']);
  expect(stdout).toContain(`connects to localhost:${port}`);
});
