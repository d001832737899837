import { expect, it } from 'vitest';
import { present } from '../../../../src/workflows/explain/present.js';

const shown = (label: string, after: string) =>
  present({ id: '', holder: '', kind: '', distance: 0, label, after }, []);

it.each([
  ['sortKeys in table.js', "['name', 'age']", "['name', 'age']"],
  ['sortKey in table.js', "'name'", "'name'"],
  ['STEPS[:pass] in Grader', 'Grader::Pass', 'Grader::Pass'],
  ['limit in lib/auth.ts', '5', '5'],
  ['stripeKey in lib/pay.js', "'abcdef'", '[masked]'],
  ["ENV['DB_PASS']", '"hunter2"', '[masked]'],
  ['apiKeys in lib/pay.js', "['abcdef', 'ghijkl']", '[[masked], [masked]]'],
  ['config in lib/pay.js', "{token: 'abcdef', port: 5}", '{token: [masked], port: 5}'],
])('shows %s, holding %s, as %s', (label, value, expected) => {
  expect(shown(label, value).after).toBe(expected);
});

it('masks a key that is the secret', () => {
  expect(shown("tokens.get('abcdefghijklmnop') in a.js", '1').state).toBe("tokens.get('[masked]') in a.js");
});
