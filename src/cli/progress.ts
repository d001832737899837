import { once } from 'node:events';
import type { Ora } from 'ora';
import type { Finding } from '../model/finding.js';
import type { Phase, Progress } from '../model/progress.js';
import { nameText } from '../report/wording.js';
import { maskSecrets } from '../text/secrets.js';
import { counted, duration, inert, inertLines } from '../text/terminal.js';
import { noticeText, phaseText, SETBACKS, summaryText } from './progress-words.js';
import { WholeLines } from './whole-lines.js';

export interface ProgressDisplay extends Progress {
  say(line: string): void;
  stop(): void;
}

export function usesColor(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : Boolean(stream.isTTY) && TERM !== 'dumb';
}

function say(line: string): void {
  process.stderr.write(`${inert(maskSecrets(line))}\n`);
}

function sayLines(lines: string): boolean {
  return process.stderr.write(inertLines(maskSecrets(lines)));
}

function sayCause({ verdict, victim, culprits, reproduce }: Finding): void {
  say(
    `Found: ${nameText(victim)} ${verdict === 'brittle' ? 'needs' : 'fails after'} ${culprits.map(nameText).join(' and ')}`,
  );
  if (reproduce) sayLines(`  ${reproduce.command}\n`);
}

const estimatesOf = (phase: Phase): { suspectsLeft?: number; secondsLeft?: number } =>
  'suspectsLeft' in phase ? phase : {};

function plainLog(verbose: boolean): ProgressDisplay {
  let phase = '';
  let draining: Promise<void> | undefined;
  const lines = new WholeLines((text) => {
    if (sayLines(text)) return;
    const clear = (): void => {
      draining = undefined;
    };
    draining ??= once(process.stderr, 'drain').then(clear, clear);
  });
  const output = (chunk: string): Promise<void> | undefined => {
    lines.add(chunk);
    return draining;
  };
  return {
    show(event) {
      if (event.type === 'notice') say(noticeText(event));
      if (event.type === 'cause') sayCause(event.finding);
      if (event.type === 'command' && verbose) say(`$ ${event.line}`);
      if (event.type === 'agent-problem' && verbose) say(`Problem (${event.during}): ${event.message}`);
      if (event.type === 'setback' && verbose)
        say(`Problem (${SETBACKS[event.code]})${event.error instanceof Error ? `: ${event.error.message}` : ''}`);
      if (event.type === 'phase') {
        const { suspectsLeft } = estimatesOf(event);
        phase = [phaseText(event), suspectsLeft && counted(suspectsLeft, 'suspect')].filter(Boolean).join(', ');
      }
      if (event.type !== 'probe') return;
      const cost = event.resumed ? 'from the journal' : duration(event.seconds);
      say(`Probe ${event.number} (${phase}): ${counted(event.tests, 'test')}, ${summaryText(event.summary)} (${cost})`);
    },
    say,
    output: verbose ? output : undefined,
    stop: () => lines.flush(),
  };
}

function spinner(wheel: Ora): ProgressDisplay {
  let phase: Phase = { code: 'starting' };
  let probes = 0;
  const sayAbove = (line: string): void => {
    wheel.clear();
    say(line);
  };
  return {
    show(event) {
      if (event.type === 'phase') phase = event;
      if (event.type === 'probe') probes = event.number;
      if (event.type === 'notice') sayAbove(noticeText(event));
      if (event.type === 'cause') {
        wheel.clear();
        sayCause(event.finding);
      }
      const { suspectsLeft, secondsLeft } = estimatesOf(phase);
      wheel.text = [
        phaseText(phase).replace(/^./, (first) => first.toUpperCase()),
        suspectsLeft && `${counted(suspectsLeft, 'suspect')} left`,
        probes && counted(probes, 'probe'),
        secondsLeft && `about ${duration(secondsLeft)} to go`,
      ]
        .filter(Boolean)
        .join(' · ');
    },
    say: sayAbove,
    stop: () => void wheel.stop(),
  };
}

/** A spinner on a terminal; in a log, one plain line for each probe. Always on stderr. */
export async function openProgress(verbose: boolean): Promise<ProgressDisplay> {
  const { stderr, env } = process;
  if (verbose || !stderr.isTTY || stderr.columns === 0 || env.TERM === 'dumb') return plainLog(verbose);
  const { default: ora } = await import('ora');
  return spinner(
    ora({ stream: stderr, color: usesColor(stderr) && 'cyan', discardStdin: false, isEnabled: true }).start(),
  );
}
