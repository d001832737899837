import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, it } from 'vitest';
import { isRedirect, riskOfUndoing } from '../../../src/sandbox/real-places.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

const TEMP = `'${os.tmpdir()}/made-up'`;

it.each([
  ['config.folder', "'OUT'", TEMP, 'real'],
  ['folder', "PosixPath('OUT')", 'None', 'real'],
  ['log', `'${'\\"a'.repeat(200)}…`, "''", undefined],
  ['@root', '#<Pathname:OUT>', 'nil', 'real'],
  ['config', "{folder: '../outside', limit: 1}", "{folder: 'data', limit: 1}", 'real'],
  ['config.folder', "'link'", TEMP, 'real'],
  ['url', "'postgres://localhost/shop'", "'postgres://localhost/shop_test'", 'real'],
  ['url', "'postgres://localhost/shop_test'", "'postgres://localhost/other'", undefined],
  ['config', "{folder: 'OUT', limit: 1}", "{folder: 'OUT', limit: 2}", undefined],
  ['config.folder', "'data'", TEMP, undefined],
  ['config.folder', "'OUT/missing'", TEMP, undefined],
  ['process.env.PATH', "'OUT'", "'/bin'", undefined],
  ['sys.path', "['OUT']", '[]', undefined],
  ['router.base', "'/'", "'/shop'", undefined],
  ['router.base', "'/home'", "'/shop'", undefined],
  ['process.env.UPLOADS', undefined, TEMP, 'doubtful'],
  ['api.url', "'https://example.invalid'", "'http://localhost:1'", 'doubtful'],
  ['process.env.TAX', undefined, "'1'", undefined],
])('to undo %s from %s to %s has the risk %s', (label, before, after, risk) => {
  const folder = temporaryFolder();
  const [root, outside] = [path.join(folder, 'copy'), path.join(folder, 'outside')];
  writeFiles(folder, { 'copy/data/a': '', 'outside/a': '' });
  fs.symlinkSync(outside, path.join(root, 'link'));
  const texts = { before: before?.replace('OUT', outside), after: after.replace('OUT', outside) };
  const change = { id: '', holder: '', kind: '', distance: 0 as const, label, ...texts };
  expect(riskOfUndoing(change, { root, disposable: [root], since: Date.now() + 1000 })).toBe(risk);
});

it.each([
  ['UPLOADS', undefined, `${os.tmpdir()}/gone`, true],
  ['UPLOADS', undefined, './out', true],
  ['STORE', 'redis://cache.invalid', undefined, true],
  ['API', 'https://example.invalid', 'http://127.0.0.1:1', true],
  ['PGDATABASE', undefined, 'other', true],
  ['NODE_ENV', undefined, 'test', true],
  ['NODE_ENV', 'test', 'production', false],
  ['TZ', undefined, 'Asia/Tokyo', false],
  ['PREFIX', undefined, '/api/v2', false],
  ['API', undefined, 'https://example.invalid', false],
  ['PATH', '/bin', `${os.tmpdir()}:/bin`, false],
  ['BUNDLE_GEMFILE', undefined, '/shop/Gemfile', false],
])('%s from %s to %s is a redirect: %s', (name, before, after, expected) => {
  expect(isRedirect({ name, before, after }, '/shop', '/shop')).toBe(expected);
});
