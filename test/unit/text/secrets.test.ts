import { expect, it } from 'vitest';
import { isSecretName, maskSecrets } from '../../../src/text/secrets.js';

it.each([
  'postgres://app:hunter2@db/shop',
  'redis://:hunter2@cache',
  'Server=db;Password=hunter2;Port=1',
  'https://example.test/?access_token=hunter2&page=1',
  '{"apiKey": "hunter2"}',
  ':password=>"hunter2"',
  'STRIPE_KEY=hunter2 npm test',
  "sh -c 'DB_PASS='\\''hunter2'\\'' rake'",
  'Authorization: Bearer hunter2.hunter2',
  `ghp_${'hunter2'.repeat(5)}`,
])('masks the credential in %s', (text) => {
  expect(maskSecrets(text, [])).not.toContain('hunter2');
});

it.each([
  'Unexpected token: }',
  'expected Basic Plan to equal Pro',
  'https://example.test:8080/a@b',
  'foreign_key=user_id',
])('leaves %s alone', (text) => {
  expect(maskSecrets(text, [])).toBe(text);
});

it('knows a secret by its name', () => {
  expect(['STRIPE_KEY', 'dbPassword', 'GITHUB_TOKEN', "ENV['DB_PASS']"].filter((name) => !isSecretName(name))).toEqual(
    [],
  );
  expect(['PWD', 'keyboard', 'AUTHOR', 'PATH'].filter(isSecretName)).toEqual([]);
});
