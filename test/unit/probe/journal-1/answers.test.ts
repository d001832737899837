import { expect, it } from 'vitest';
import type { Restoration } from '../../../../src/model/restoration.js';
import { keyOfVersion1 } from '../../../../src/probe/journal-1/answers.js';

it('files the first run as a journal of version 1 has it', () => {
  const key = keyOfVersion1(
    { declare: true, inspect: { task: 'changes' }, mode: 'suite', files: [], steps: [] },
    'suite',
    {},
  );
  expect(JSON.stringify(key)).toBe(
    '[{"declare":true,"inspect":{"task":"hints"},"mode":"suite","files":[],"steps":[]},"suite",null,null]',
  );
});

it.each<[Restoration, string]>([
  [{ projectFiles: {} }, '{}'],
  [{ projectFiles: { dirty: ['a'], absent: [] } }, '{"dirty":["a"],"absent":[]}'],
  [{ projectFiles: {}, tempFolder: {} }, '{"emptyTemp":true}'],
])('files a probe after %j likewise', (restore, spelt) => {
  expect(JSON.stringify(keyOfVersion1('mocha', 'command', { restore, warm: false }))).toBe(
    `["mocha","command",${spelt},false]`,
  );
});
