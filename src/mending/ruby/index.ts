import { after, before, quoted } from '../layout.js';
import type { Naming, Syntax } from '../syntax.js';
import { childrenOf } from '../tree.js';
import { reading } from './reading.js';
import { undoing } from './undoing.js';
import { writing } from './writing.js';

/** A constant is known everywhere once its file has loaded. */
const naming: Naming = {
  importsOf: () => [],
  reach: (name, home, { file }) => (home?.endsWith('.rb') && home !== file ? undefined : { code: name, needs: [] }),
  moduleOf: (home) => (/^[A-Z][\w:]*$/.test(home) ? { code: home.split('::')[0] as string, needs: [] } : undefined),
  importing(source, needs) {
    const statements = childrenOf(source.root);
    const [first, last] = [statements[0], statements.findLast(({ text }) => /^require[ (]/.test(text))];
    const lines = needs
      .filter(({ module }) => !source.text.includes(module))
      .map(({ module }) => `require ${quoted(source, module)}`);
    if (!first || lines.length === 0) return [];
    return [last ? after(source, last, lines) : before(source, first, [...lines, ''])];
  },
};

export const ruby: Syntax = {
  ...{ end: '', awaits: false, emptyArguments: '', nothing: 'nil', nameFor: (words) => words.join('_') },
  ...{ ...reading, ...naming, ...writing, ...undoing },
};
