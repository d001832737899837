import { once } from 'node:events';
import type { Ora } from 'ora';
import type { Finding } from '../model/finding.js';
import type { Progress, ProgressEvent } from '../model/progress.js';
import { nameText } from '../report/wording.js';
import { maskSecrets } from '../text/secrets.js';
import { counted, duration, inert, inertLines } from '../text/terminal.js';
import { WholeLines } from './whole-lines.js';

export interface ProgressDisplay extends Progress {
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
      if (event.type === 'notice') say(event.text);
      if (event.type === 'cause') sayCause(event.finding);
      if (event.type === 'command' && verbose) say(`$ ${event.line}`);
      if (event.type === 'problem' && verbose) say(`Problem (${event.during}): ${event.message}`);
      if (event.type === 'phase')
        phase = [event.phase, event.suspectsLeft && counted(event.suspectsLeft, 'suspect')].filter(Boolean).join(', ');
      if (event.type !== 'probe') return;
      const cost = event.resumed ? 'from the journal' : duration(event.seconds);
      say(`Probe ${event.number} (${phase}): ${counted(event.tests, 'test')}, ${event.outcome} (${cost})`);
    },
    output: verbose ? output : undefined,
    stop: () => lines.flush(),
  };
}

function spinner(wheel: Ora): ProgressDisplay {
  let phase: Extract<ProgressEvent, { type: 'phase' }> = { type: 'phase', phase: 'starting' };
  let probes = 0;
  return {
    show(event) {
      if (event.type === 'phase') phase = event;
      if (event.type === 'probe') probes = event.number;
      if (event.type === 'notice') {
        wheel.clear();
        say(event.text);
      }
      if (event.type === 'cause') {
        wheel.clear();
        sayCause(event.finding);
      }
      const { suspectsLeft, secondsLeft } = phase;
      wheel.text = [
        phase.phase.replace(/^./, (first) => first.toUpperCase()),
        suspectsLeft && `${counted(suspectsLeft, 'suspect')} left`,
        probes && counted(probes, 'probe'),
        secondsLeft && `about ${duration(secondsLeft)} to go`,
      ]
        .filter(Boolean)
        .join(' · ');
    },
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
