import path from 'node:path';
import { after, before, quoted } from '../layout.js';
import type { Naming, Syntax } from '../syntax.js';
import { childrenOf, partsOf } from '../tree.js';
import { reading } from './reading.js';
import { undoing } from './undoing.js';
import { writing } from './writing.js';

/** A constant is known everywhere once its file has loaded. */
const naming: Naming = {
  importsOf: () => [],
  pathsImportedBy({ file, text }) {
    const required = [...text.matchAll(/^require(_relative)?[ (]['"](.+?)(?:\.rb)?['"]/gm)];
    const byName = [...new Set(text.match(/\b[A-Z]\w+(?:::\w+)*(?=\.)/g))].map((name) =>
      name
        .split('::')
        .map((part) => partsOf(part).join('_'))
        .join('/'),
    );
    return [
      ...required.map(([, isRelative, name = '']) =>
        path.posix.join(isRelative ? path.posix.dirname(file) : 'lib', `${name}.rb`),
      ),
      ...byName.flatMap((name) => ['lib', 'app/models', 'app/services'].map((folder) => `${folder}/${name}.rb`)),
    ];
  },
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
