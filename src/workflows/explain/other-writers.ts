// For `--all`: the other places that leave a proven leak's state changed. To mend one of them mends only one order.
// Candidates come from the source and from the first run; only a look names one.

import type { SeenChange } from '../../model/leak.js';
import type { RunHistory } from '../../model/run-history.js';
import { loadSuspect, type Suspect, suspectKey } from '../../model/suspect.js';
import { OTHER_WRITERS_TRIED } from '../../search/policy.js';
import { isSameState } from '../../text/labels.js';
import { escapeRegex } from '../../text/regex.js';
import { type Line, linesOf, openingsAround } from '../lab/source-lines.js';
import { wordsOfLabel } from '../lab/source-words.js';
import { stretchOf } from '../lab/survey.js';
import { LeakProbes, type Subject } from './leak-probes.js';
import { traceOf } from './prove-leak.js';

export interface OtherWriters {
  found: { suspect: Suspect; label: string; at: Line }[];
  /** How many candidates were left over. */
  untried: number;
}

/** Matches a line that assigns to the state, or that begins as the statement which wrote it does. */
export function writesLike(label: string, statement: string): RegExp {
  const member = escapeRegex(wordsOfLabel(label).at(-1) ?? label);
  const opening =
    /^\s*(?:await |(?:const|let|var) [\w$]+ = )*([\w$.:@]+(?:\(['"][\w.]*['"],|\([\w$.]+, ['"]\w+['"]|\())/.exec(
      statement,
    )?.[1];
  return new RegExp(
    [
      `\\b${member}['"\\]]{0,2}\\s*(?:=(?![=>])|<<|\\.(?:push|add|set|append)\\b)`,
      ...(opening ? [escapeRegex(opening)] : []),
    ].join('|'),
  );
}

/** What runs this line of a test file: its test, the hook of a group, the next test, or the loading of the file. */
function runnerOf(source: string[], line: number, tests: Suspect[]): Suspect | undefined {
  const openings = [...openingsAround(source, line), line];
  const holds = (opening = 0): boolean => openings.includes(opening);
  const declared = tests
    .flatMap((one) => (one.kind === 'load' ? [] : one))
    .sort((left, right) => (left.test.line ?? 0) - (right.test.line ?? 0));
  const own = declared.findLast(({ test }) => holds(test.line));
  const carrier = declared.find(({ test }) => test.groupHooks?.some((hook) => holds(hook.line)));
  if (own || carrier) return own ?? (carrier && { ...carrier, kind: 'hook' });
  if (/^\S/.test(source[line - 1] ?? '')) return declared[0] && loadSuspect(declared[0].file);
  return declared.find(({ test }) => (test.line ?? 0) > line);
}

function candidatesFor(
  root: string,
  history: RunHistory,
  files: string[],
  change: SeenChange,
  written?: Line,
): Suspect[] {
  const pattern = writesLike(change.label, written ? (linesOf(root, written.file)[written.line - 1] ?? '') : '');
  const tests = history.tests(({ status }) => status !== 'skipped');
  return files.flatMap((file) => {
    const [source, own] = [linesOf(root, file), tests.filter((one) => one.file === file)];
    const lines = source.flatMap((text, at) => (pattern.test(text) ? at + 1 : []));
    const others = lines.filter((line) => file !== written?.file || line !== written.line);
    return [
      ...others.flatMap((line) => runnerOf(source, line, own) ?? []),
      ...own.filter(({ changed }) => changed?.includes(change.label)),
    ];
  });
}

export async function findOtherWriters(
  root: string,
  subject: Subject,
  proven: { change: SeenChange; written?: Line }[],
): Promise<OtherWriters> {
  const { experiment, diagnosis } = subject;
  const { history } = experiment.run;
  const ownFiles = [...new Set([experiment.end.file, ...diagnosis.culprits.map(({ file }) => file)])];
  const files = history.sharesMemory || ownFiles.length > 1 ? history.files : ownFiles;
  const all = proven.flatMap(({ change, written }) => candidatesFor(root, history, files, change, written));
  const candidates = new Map(all.map((one) => [suspectKey(one), one]));
  const { step } = experiment.end;
  for (const one of diagnosis.culprits) candidates.delete(suspectKey(one));
  if (step)
    for (const kind of ['test', 'hook'] as const)
      candidates.delete(suspectKey({ kind, file: step.file, test: step, cost: 0 }));

  const found: OtherWriters['found'] = [];
  const known = new Set(proven.map(({ written }) => `${written?.file}:${written?.line}`));
  for (const suspect of [...candidates.values()].slice(0, OTHER_WRITERS_TRIED)) {
    const probes = new LeakProbes({ ...subject, diagnosis: { ...diagnosis, culprits: [suspect], unaccused: [] } }, []);
    const bare = { stretch: stretchOf(suspect), survey: [] };
    const surveyed = { ...bare, survey: (await probes.inspect(bare, { task: 'survey' })).inspected?.survey ?? [] };
    const { changes = [] } = (await probes.inspect(surveyed, { task: 'look', undo: false })).inspected ?? {};
    const same = changes.filter(
      ({ label, isReplaced }) => !isReplaced && proven.some(({ change }) => isSameState(change.label, label)),
    );
    const { wrote = [] } = (same.length > 0 && (await probes.inspect(surveyed, traceOf(same))).inspected) || {};
    for (const { id, label } of same) {
      const { file = suspect.file, line = suspect.kind === 'load' ? 1 : (suspect.test.line ?? 1) } =
        wrote.find((one) => one.id === id) ?? {};
      if (!known.has(`${file}:${line}`) && known.add(`${file}:${line}`))
        found.push({ suspect, label, at: { file, line } });
    }
  }
  return { found, untried: Math.max(0, candidates.size - OTHER_WRITERS_TRIED) };
}
