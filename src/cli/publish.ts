import { accessSync, appendFileSync, constants, mkdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { UsageError } from '../model/usage-error.js';
import { digest } from '../probe/journal.js';
import { renderAnnotations } from '../report/annotations.js';
import { renderJson } from '../report/json.js';
import { renderMarkdown } from '../report/markdown.js';
import type { Report } from '../report/report.js';
import { renderTerminal } from '../report/terminal.js';
import { cacheFolder } from '../system/cache-folder.js';
import { orElse } from '../system/or-else.js';
import { ancestors, relativePath } from '../system/paths.js';
import { commandLine } from '../text/shell.js';
import type { OutputOptions } from './options.js';
import { usesColor } from './progress.js';

/** GitHub drops a whole summary that is over 1 MiB. */
const LONGEST_SUMMARY = 300_000;

const PATCH_FILE = /\.(?:patch|diff)$/i;

const renderPatch = ({ patch }: Report): string => patch?.diff ?? '';

const RENDERERS: Record<string, (report: Report) => string> = {
  '.patch': renderPatch,
  '.diff': renderPatch,
  '.json': renderJson,
  '.md': renderMarkdown,
  '.markdown': renderMarkdown,
  '.txt': (report) => renderTerminal(report, false),
};

const rendererOf = (file: string): ((report: Report) => string) | undefined =>
  RENDERERS[path.extname(file).toLowerCase()];

/** Refuses, before any time is spent, a file that could not be written at the end. */
function requireWritable(file: string, inputs: (string | undefined)[] = []): void {
  if (inputs.some((input) => input && path.resolve(input) === path.resolve(file))) {
    throw new UsageError(`${file} is an input too, and would be overwritten.`, 'Name another file for --output.');
  }
  try {
    const existing = ancestors(path.resolve(file)).find((each) => statSync(each, { throwIfNoEntry: false })) ?? '.';
    if (statSync(existing).isDirectory() === (existing === path.resolve(file))) throw new Error('it is a folder');
    accessSync(existing, constants.W_OK);
  } catch (error) {
    throw new UsageError(`${file} cannot be written: ${(error as Error).message}`, 'Name another file for --output.');
  }
}

export function checkOutputs({ output = [], fix }: OutputOptions, inputs: (string | undefined)[]): void {
  for (const file of output) {
    if (PATCH_FILE.test(file) && !fix)
      throw new UsageError(
        `${file} is for a patch, and only --fix looks for one.`,
        'Add --fix to the main command or to hunt.',
      );
    if (!rendererOf(file))
      throw new UsageError(
        `The format of ${file} cannot be told from its name.`,
        'End it in .json, .md, .txt or .patch.',
      );
    requireWritable(file, inputs);
  }
}

export function writeOutput(file: string, text: string): void {
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, text);
}

function tellGitHub(report: Report): void {
  const { GITHUB_WORKSPACE: workspace = '.', GITHUB_STEP_SUMMARY: summary } = process.env;
  // The runner reads commands from stderr too, which keeps stdout to the report.
  process.stderr.write(renderAnnotations(report, relativePath(path.resolve(workspace), process.cwd())));
  if (!summary) return;
  const whole = renderMarkdown(report);
  const notes = [...report.notes, 'Only the first findings fit here. The JSON report has them all.'];
  const abridged = { ...report, notes, findings: report.findings.slice(0, 30) };
  appendFileSync(summary, whole.length > LONGEST_SUMMARY ? renderMarkdown(abridged) : whole);
}

/** The command that applies the patch. One that the user has named no file for is kept in the cache. */
function applyingCommand({ patch }: Report, output: string[]): string | undefined {
  if (!patch) return undefined;
  const named = output.find((file) => PATCH_FILE.test(file));
  const file = named ?? cacheFolder(`patches/${digest(patch.diff).slice(0, 8)}.patch`);
  const isThere = named !== undefined || orElse(() => writeOutput(file, patch.diff) === undefined, false);
  return isThere ? commandLine({ argv: ['git', 'apply', file.replace(/^-/, './-')], env: {} }) : undefined;
}

/** stdout comes first, so that a file that cannot be written loses nothing. */
export function publish(report: Report, { json, markdown, output = [] }: OutputOptions): void {
  const render = json ? renderJson : markdown ? renderMarkdown : undefined;
  process.stdout.write(
    render?.(report) ?? renderTerminal(report, usesColor(process.stdout), applyingCommand(report, output)),
  );
  for (const file of output) writeOutput(file, rendererOf(file)?.(report) ?? '');
  if (process.env.GITHUB_ACTIONS === 'true') tellGitHub(report);
}
