import { expect, it } from 'vitest';
import { argumentsToStore, vetArguments } from '../../../src/ci-input/recording-arguments.js';

it('stores flags without secrets or absolute paths', () => {
  const given = '--api-key hunter22 --token=abc -r /ci/shop/setup.js --config=/ci/shop/web/a.js -r /home/me/x.js';
  expect(argumentsToStore(given.split(' '), '/ci/shop/web', '/ci/shop').join(' ')).toBe(
    '--api-key [masked] --token=[masked] -r ../setup.js --config=./a.js -r [masked]',
  );
});

it.each([
  ['--import', 'data:text/javascript,1'],
  ['--require=/tmp/x.js'],
  ['--require', '../../x.js'],
  ['-e', '1'],
  ['--eval=1'],
  ['--node-option', 'require=x'],
  ['--config', '{"globalSetup":"x"}'],
])('refuses %s %s', (...words) => {
  const safe = ['--runInBand', '--require', '../setup.js'];
  expect(vetArguments([...words, ...safe], 'web', true)).toEqual({ taken: safe, refused: [words.join(' ')] });
});
