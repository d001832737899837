import { patchOf } from '../../../src/mending/actions.js';
import { placeAt } from '../../../src/mending/places.js';
import { openProject } from '../../../src/mending/project.js';
import { cleanUps } from '../../../src/mending/remedies/clean-ups.js';
import type { Source } from '../../../src/mending/syntax.js';
import type { SeenChange } from '../../../src/model/leak.js';
import { runners } from '../../../src/runners/registry.js';

/** The first of the files is the test file. */
export async function projectOf(runnerName: string, files: Record<string, string>) {
  const runner = runners.find(({ name }) => name === runnerName);
  const project = await openProject((file) => files[file], runner?.extensions ?? /$^/, runner?.advice?.idiom ?? {});
  const source = project.source(Object.keys(files)[0] as string) as Source;
  const placeOf = (text: string) =>
    placeAt(source, source.text.split('\n').findIndex((line) => line.includes(text)) + 1);
  return { project, source, placeOf };
}

export interface Sample {
  runner: string;
  files: Record<string, string>;
  /** A part of the line that makes the write. */
  at: string;
  leak: Partial<SeenChange> & Pick<SeenChange, 'label'>;
  /** What a probe would say of the holder's functions. */
  functions?: string;
  maySweep?: boolean;
}

/** The test file under each remedy, in the order in which they would be tried. */
export async function remediesFor({ runner, files, at, leak, functions = '', maySweep = true }: Sample) {
  const { project, source, placeOf } = await projectOf(runner, files);
  const change = { id: '', holder: '', kind: 'variable', distance: 0 as const, ...leak };
  const site = placeOf(at);
  const scout = async () => [`FUNCTIONS ${functions}`];
  const texts: string[] = [];
  for await (const { actions } of cleanUps({
    leaks: [{ project, change, site, home: site }],
    beside: [],
    accomplices: [],
    writers: [],
    scout,
    maySweep,
  }))
    texts.push(patchOf(actions, project.idiom)?.[source.file] ?? '');
  return [...new Set(texts)];
}

/** Lines of code, written in a test with the indentation of their surroundings. */
export function code(text: TemplateStringsArray) {
  const lines = text.join('').split('\n').slice(1, -1);
  const depth = lines[0]?.search(/\S/) ?? 0;
  return `${lines.map((line) => line.slice(depth)).join('\n')}\n`;
}

/** A file whose lines are marked as in a diff, as it is before and after. */
export function versionsOf(marked: string) {
  const without = (mark: string) =>
    marked
      .split(/(?<=\n)/)
      .flatMap((line) => (line.startsWith(mark) ? [] : line.replace(/^[-+|]/, '')))
      .join('');
  return { before: without('+'), after: without('-') };
}
