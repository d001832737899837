import { expect, it } from 'vitest';
import { isSecretName } from '../../../src/text/secret-names.js';
import { maskSecrets } from '../../../src/text/secrets.js';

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
  "[('Authorization', 'hunter2'), ('Accept', '*/*')]",
  '[["x-api-key","hunter2"]]',
  '"[[\\"x-api-key\\",\\"hunter2\\"]]"',
  "(b'cookie', b'a=1; b=hunter2')",
  "{b'cookie': b'hunter2'}",
  '[:password, "hunter2"]',
  "('DB_PASS', 'hunter2')",
  "('X-Auth', 'x9hunter2Q')",
  "Map(1) { 'x-api-key' => 'hunter2' }",
  "{ 'set-cookie': [ 'hunter2' ] }",
  "['Host', 'shop', 'Cookie', 'id=hunter2', 'Accept', '*/*']",
  '+   Array [\n+     "authorization",\n+     "hunter2",\n+   ],',
  "[('Authorization', 'hunter2...",
  "{name: 'Authorization', value: 'hunter2'}",
  '{\n  "name": "session_token",\n  "path": "/",\n  "value": "hunter2"\n}',
  '{:name=>"Authorization", :value=>"hunter2"}',
  "Header(name='Authorization', value='hunter2')",
  "{ value: 'hunter2', key: 'apiKey' }",
  'X-Api-Key: x9hunter2Q',
])('masks the credential in %s', (text) => {
  expect(maskSecrets(text, [])).not.toContain('hunter2');
});

it.each([
  'Unexpected token: }',
  'expected Basic Plan to equal Pro',
  'https://example.test:8080/a@b',
  'foreign_key=user_id',
  "[('Accept', 'text/html'), ('key', 'value1')]",
  "expected ['token', 'email', 'name'] to be empty",
  "[{name: 'Authorization'}, {name: 'Accept', value: 'text/html'}]",
  "{ sortKey: 'x9Kq2Lm7Zp' }",
])('leaves %s alone', (text) => {
  expect(maskSecrets(text, [])).toBe(text);
});

it('knows a secret by its name', () => {
  expect(['STRIPE_KEY', 'dbPassword', 'GITHUB_TOKEN', "ENV['DB_PASS']"].filter((name) => !isSecretName(name))).toEqual(
    [],
  );
  expect(['PWD', 'keyboard', 'AUTHOR', 'PATH'].filter(isSecretName)).toEqual([]);
});

it("takes neither npm's variables nor the working folder for a secret", () => {
  expect(maskSecrets('"$npm_node_execpath" --test')).toBe('"$npm_node_execpath" --test');
  expect(['Dir.pwd', "ENV['PWD']", 'DB_PWD'].map(isSecretName)).toEqual([false, false, true]);
});
