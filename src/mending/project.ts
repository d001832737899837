// Parses the project's files with Tree-sitter, which comes as WebAssembly and so needs no compiler.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as TreeSitter from '@vscode/tree-sitter-wasm';
import type { Idiom } from '../runners/fix-advice.js';
import { orElse } from '../system/or-else.js';
import { javascript } from './javascript/index.js';
import { python } from './python/index.js';
import { ruby } from './ruby/index.js';
import type { Project, Source, Syntax } from './syntax.js';

const GRAMMARS: { name: string; files: RegExp; syntax: Syntax }[] = [
  { name: 'javascript', files: /\.[cm]?jsx?$/, syntax: javascript },
  { name: 'typescript', files: /\.[cm]?ts$/, syntax: javascript },
  { name: 'tsx', files: /\.tsx$/, syntax: javascript },
  { name: 'python', files: /\.py$/, syntax: python },
  { name: 'ruby', files: /\.rb$/, syntax: ruby },
];

/** A patch is UTF-8, so a file in another encoding counts as missing. */
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export const readText = (file: string): string | undefined =>
  orElse(() => decoder.decode(readFileSync(file)), undefined);

/** `extensions` are those of the runner's test files. */
export async function openProject(read: Project['textOf'], extensions: RegExp, idiom: Idiom): Promise<Project> {
  const require = createRequire(import.meta.url);
  const { Language, Parser } = require('@vscode/tree-sitter-wasm') as typeof TreeSitter;
  const folder = path.dirname(require.resolve('@vscode/tree-sitter-wasm'));
  await Parser.init();
  const samples = ['a.js', 'a.py', 'a.rb'].filter((file) => extensions.test(file));
  const wanted = GRAMMARS.filter(({ files }) => samples.some((file) => files.test(file))).map(({ syntax }) => syntax);
  const grammars: ((typeof GRAMMARS)[number] & { language: TreeSitter.Language })[] = [];
  for (const grammar of GRAMMARS.filter(({ syntax }) => wanted.includes(syntax)))
    grammars.push({ ...grammar, language: await Language.load(path.join(folder, `tree-sitter-${grammar.name}.wasm`)) });
  const parser = new Parser();
  const parse = (file: string): Source | undefined => {
    const grammar = grammars.find(({ files }) => files.test(file));
    const text = grammar && read(file);
    const root = grammar && text !== undefined && parser.setLanguage(grammar.language).parse(text)?.rootNode;
    return grammar && root ? { file, text: text as string, root, syntax: grammar.syntax } : undefined;
  };
  const sources = new Map<string, Source | undefined>();
  return { idiom, textOf: read, source: (file) => sources.get(file) ?? sources.set(file, parse(file)).get(file) };
}
