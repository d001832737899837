import { expect, it } from 'vitest';
import { choosingPlaces, removableAmong } from '../../../src/sandbox/removable-variables.js';

const PLAIN = { CI: 'true', GITHUB_ACTIONS: 'true', SHOP_CURRENCY: 'EUR', SHOP_LOCALE: 'de' };
const OF_APPEARANCE = { TZ: 'America/Chicago', LANG: 'de_DE.UTF-8' };
const KEPT = {
  DATABASE_URL: 'postgres://localhost/shop',
  UPLOADS: '/srv/uploads',
  RAILS_ENV: 'ci',
  DRY_RUN: '1',
  PAYMENTS: 'fake',
  AWS_PROFILE: 'team',
  API_TOKEN: 'abcdefgh',
  RBENV_VERSION: '3.3.0',
};

it('takes away neither a secret, nor what may keep the tests from real data', () => {
  const env = { ...PLAIN, ...OF_APPEARANCE, ...KEPT };
  expect(removableAmong(env, '/shop', false)).toEqual({ ...PLAIN, ...OF_APPEARANCE });
  expect(removableAmong(env, '/shop', true)).toEqual(OF_APPEARANCE);
});

it.each([
  ["const uploads = process.env.CI\n  ? os.tmpdir()\n  : '/srv/uploads';", ['CI']],
  ["const tax = require('../lib/tax');\nconst retries = process.env.CI ? 2 : 0;", []],
])('keeps a variable by which the source chooses a place: %j', (source, kept) => {
  expect(choosingPlaces(['CI', 'SHOP_UNIT'], source)).toEqual(kept);
});
