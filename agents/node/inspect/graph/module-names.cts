// What the one thing that a module exports is called: a name that the user can search for.
import fs from 'node:fs';
import path from 'node:path';
import { unlessThrown } from '../attempt.cjs';
import { packageOf } from '../project.cjs';
import type { NamedModule, TestRuntime } from '../test-runtime.cjs';

const IMPORT =
  /\bimport\s+([\w$]+)[^'"=;]*?\bfrom\s*['"]([^'"]+)['"]|\b([\w$]+)\s*=\s*require\(['"]([^'"]+)['"]\)(?!\s*[.(])/g;
const EXPORTED =
  /^\s*(?:export default|module\.exports\s*=)\s*(?:(?:class|function)\s+(?!extends)([\w$]+)|([\w$]+);?\s*$)/m;

const withoutEnding = (file: string): string =>
  file.replace(/\(mocked\)$/, '').replace(/(\/index)?(\.[cm]?[jt]sx?|\.vue|\.json)?$/, '');
const textOf = (file: string): string => unlessThrown(() => fs.readFileSync(file, 'utf8')) ?? '';

/** By the name of its file, or of its package. */
export function usualNameOf({ name, own, imported }: NamedModule): string {
  const parts = name.replace(/(\/index)?\.\w+(\(mocked\))?$/, '').split('/');
  return (own || !imported ? parts.at(-1) : parts[name.startsWith('@') ? 1 : 0]) ?? name;
}

/** The name under which this text, of the file `importer`, imports the module. */
export function importedName(
  text: string,
  importer: string,
  { name, file, own, imported }: NamedModule,
): string | undefined {
  const target = withoutEnding(name);
  const leadsThere = (specifier: string): boolean => {
    if (!own) return withoutEnding(specifier) === target || (Boolean(imported) && specifier === packageOf(file));
    if (specifier.startsWith('.'))
      return withoutEnding(path.posix.join(path.posix.dirname(importer), specifier)) === target;
    // An alias, such as `@/store`.
    return (
      `/${target}`.endsWith(withoutEnding(specifier).replace(/^(?:[@~#$]\w*\/|(?=\w+\/))/, '/')) &&
      specifier.includes('/')
    );
  };
  for (const [, first, firstFrom, second, secondFrom] of text.matchAll(IMPORT))
    if (leadsThere(firstFrom ?? secondFrom ?? '')) return first ?? second;
  return undefined;
}

/** What the tests call it, or else what the module itself does. */
export function nameInSource({ project }: TestRuntime, module: NamedModule): string {
  for (const importer of project.job.files) {
    const name = importedName(textOf(path.resolve(project.root, importer)), importer, module);
    if (name && name !== 'type') return name;
  }
  const [, declared, named] = (module.own && EXPORTED.exec(textOf(module.file))) || [];
  return declared ?? named ?? usualNameOf(module);
}
