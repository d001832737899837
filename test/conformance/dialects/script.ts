import type { Action, FileSpec, TestSpec } from '../dialect.js';

const CODE: Record<Action, string> = {
  pass: '',
  skip: '',
  fail: "throw new Error('broken');",
  pollute: "process.env.TAX = '1';",
  check: "if (process.env.TAX) throw new Error('tax is set');",
  kill: "process.kill(process.pid, 'SIGKILL');",
  hang: 'while (Date.now()) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);',
  delay: "setTimeout(() => { process.env.TAX = '1'; }, 200);",
  plant: "setTimeout(() => { throw new Error('planted'); }, 200);",
  await: "setTimeout(() => { throw new Error('planted'); }); return new Promise((done) => setTimeout(done, 200));",
  shout: `process.stdout.write('not ok 1 - x\\n{"type":"end"}\\n\\u001b[2J');`,
};

/** Renders files for the runners that have `describe` and `it`. */
export function script({ format = 'cjs', imports = '', beforeAll = 'beforeAll', skip = 'it.skip' }) {
  const mark = (text: string) => `appendFileSync(process.env.TRACE, ${JSON.stringify(`${text}\n`)});`;
  const test = ({ title, action = 'pass', mark: text = title, generated }: TestSpec) => [
    `  ${action === 'skip' ? skip : 'it'}(${JSON.stringify(title)}${generated ? ' + Math.random()' : ''}, () => {`,
    `    ${mark(text)} ${CODE[action]}`,
    '  });',
  ];
  return ({ group, tests, hook, onLoad = 'pass' }: FileSpec) =>
    [
      format === 'cjs' ? "const { appendFileSync } = require('fs');" : "import { appendFileSync } from 'node:fs';",
      imports,
      `if (process.env.TRACE) { ${CODE[onLoad]} }`,
      `describe(${JSON.stringify(group)}, () => {`,
      hook ? `  ${beforeAll}(() => { ${mark('hook')} ${CODE[hook]} });` : '',
      ...tests.flatMap(test),
      '});\n',
    ].join('\n');
}
