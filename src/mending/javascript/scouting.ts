import type { Writing } from '../syntax.js';

/** It reads no getter but those of a module, and calls nothing. */
export const scouting: Writing['scouting'] = (roots, wanted, harmful) => ({
  heading: '// @ts-nocheck',
  lines: [
    '{',
    'const found = [], seen = new Set();',
    'const visit = (object, path, depth) => {',
    '\tif (Object(object) !== object || seen.has(object) || (depth > 0 && object === globalThis)) return;',
    '\tseen.add(object);',
    "\tconst isModule = object.__esModule || object[Symbol.toStringTag] === 'Module';",
    '\tconst isBasic = (level) => !level || level.hasOwnProperty === undefined && level !== object || ["isPrototypeOf", "apply"].some((key) => Object.hasOwn(level, key));',
    '\tfor (let level = object; !isBasic(level); level = Object.getPrototypeOf(level))',
    "\t\tfor (const key of Object.getOwnPropertyNames(level).sort((a, b) => (a === 'default') - (b === 'default')).slice(0, 500)) {",
    '\t\t\tif (!/^[a-zA-Z$][\\w$]*$/.test(key) || /^(constructor|prototype)$/.test(key)) continue;',
    '\t\t\tconst value = isModule ? object[key] : Object.getOwnPropertyDescriptor(level, key).value;',
    `\t\t\tconst code = typeof value === 'function' && /${wanted}/i.test(key) && Function.prototype.toString.call(value);`,
    `\t\t\tif (code && !/${harmful}/i.test(code) && !code.startsWith('class'))`,
    "\t\t\t\tfound.push([depth, path + '.' + key + '/' + value.length + (code.startsWith('async') ? '/async' : '')]);",
    "\t\t\tif (depth < 1) try { visit(value, path + '.' + key, depth + 1); } catch {}",
    '\t\t}',
    '};',
    ...roots.map((root, at) => `try { seen.clear(); visit(${root}, '${at}', 0); } catch {}`),
    "throw new Error('FUNCTIONS ' + found.sort((a, b) => a[0] - b[0]).map((one) => one[1]).join(' '));",
    '}',
  ],
});
