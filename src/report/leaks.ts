import type { Suspect } from '../model/suspect.js';
import { fixAdvice, SETTER_ADVICE, teardownAdvice } from '../runners/fix-advice.js';
import { blocksAround, type Line, linesOf } from '../workflows/lab/source-lines.js';
import type { Tools } from '../workflows/lab/tools.js';

/** The line that opens a hook which runs after each test, in any runner. */
const AFTER_EACH = /^\s*(?:afterEach\b|(?:def )?tear[dD]own\b|(?:config\.)?after(?:\(:(?:each|example)\))? (?:do|\{))/;

interface Damage {
  kind: string;
  culprit: Suspect;
  brittle: boolean;
  written?: Line;
}

/** One line on how to stop this leak, which depends on where it is written. */
export function adviceOn({ open }: Tools, { kind, culprit, brittle, written }: Damage): string {
  if (brittle) return SETTER_ADVICE;
  const { advice } = open.runner;
  const blocks = written ? blocksAround(linesOf(open.project.root, written.file), written.line) : [];
  const isTeardown = culprit.kind === 'test' && blocks.some((line) => AFTER_EACH.test(line));
  return isTeardown ? teardownAdvice(advice) : fixAdvice(kind, advice, [culprit]);
}
