import { expect, it } from 'vitest';
import { maskSecrets } from '../../../../src/text/secrets.js';
import { masked, secretsAmong } from '../../../../src/workflows/explain/masking.js';

const shown = (label: string, after: string) => masked({ id: '', holder: '', kind: '', distance: 0, label, after }, []);

it.each([
  ['sortKeys in table.js', "['name', 'age']", "['name', 'age']"],
  ['sortKey in table.js', "'name'", "'name'"],
  ['STEPS[:pass] in Grader', 'Grader::Pass', 'Grader::Pass'],
  ['limit in lib/auth.ts', '5', '5'],
  ['stripeKey in lib/pay.js', "'abcdef'", '[masked]'],
  ["ENV['DB_PASS']", '"hunter2"', '[masked]'],
  ['apiKeys in lib/pay.js', "['abcdef', 'ghijkl']", '[[masked], [masked]]'],
  ['config in lib/pay.js', "{token: 'abcdef', port: 5}", '{token: [masked], port: 5}'],
  ['headers in api.py', "[('Authorization', 'abcdef')]", "[('Authorization', '[masked]')]"],
  ['headers in api.js', "[{name: 'Cookie', value: 'abcdef'}]", "[{name: 'Cookie', value: '[masked]'}]"],
  ['signingKey in lib/pay.js', "'abc def … (1200 characters)", '[masked]'],
  ['@config in Pay', "{'auth' => 'abcdef…", "{'auth' => [masked]…"],
])('shows %s, holding %s, as %s', (label, value, expected) => {
  expect(shown(label, value).after).toBe(expected);
});

it('masks a key that is the secret', () => {
  expect(shown("tokens.get('abcdefghijklmnop') in a.js", '1').label).toBe("tokens.get('[masked]') in a.js");
});

it.each([
  ['apiToken in a.js', "'Zq7Wm2Kd9Xv4Bn6Tc1Lp8Hs3'"],
  ['config in a.js', "{auth: 'Zq7Wm2Kd9Xv4Bn6Tc1Lp8Hs3'}"],
  ['headers in a.py', "[('Authorization', 'Zq7Wm2Kd9Xv4Bn6Tc1Lp8Hs3')]"],
])('learns from %s a secret that a message has shortened', (label, after) => {
  const secrets = secretsAmong([{ id: '', holder: '', kind: '', distance: 0, label, after }]);
  expect(maskSecrets("assert 'Zq7Wm2...Lp8Hs3' == ''", secrets)).toBe("assert '[masked]' == ''");
});
