import { type Allowance, type Dialect, detach, LoggedRun } from '../../runners/log-dialect.js';
import { announcedPlaces, blamedPlace, labelledPlaces } from './places.js';

export interface Reading {
  runner: string;
  dialect: Dialect;
  allowance: Allowance;
}

interface Reader extends Reading {
  found: LoggedRun;
  take: ReturnType<Dialect>;
}

function newReader({ runner, dialect, allowance }: Reading): Reader {
  const found = new LoggedRun(runner, allowance);
  return { runner, dialect, allowance, found, take: dialect(found) };
}

/** How runners and runtimes say that they crashed or were stopped, or that they ran nothing. */
const BROKEN_OFF =
  /^(?:INTERNALERROR>|!+ (?:KeyboardInterrupt|Interrupted|_pytest\.outcomes\.Exit)|Fatal Python error|FATAL ERROR: |Segmentation fault|Interrupted\. Exiting|RSpec is shutting down|Incomplete: No specs|(?:=+ )?no tests ran in |0 (?:passing \(|examples, 0 failures$|runs, 0 assertions))/;

/** The lines of one job, container or package. They are read in every runner's way at once, and cut into runs. */
export class Output {
  lines = 0;
  private readonly readers: Reader[];
  private readonly labelled: string[];
  private announced: string[] = [];
  private previous = '';
  private lastEnded: LoggedRun | undefined;

  constructor(
    readings: Reading[],
    labels: string[],
    private readonly collect: (run: LoggedRun) => void,
  ) {
    this.readers = readings.map(newReader);
    this.labelled = labelledPlaces(labels);
  }

  /** Whether closing it now could lose a part of a run. */
  get isBusy(): boolean {
    return this.readers.some(({ found }) => !found.isGreen && (found.recognised || found.files.size > 0));
  }

  get showsRun(): boolean {
    return this.readers.some(({ found }) => found.recognised);
  }

  take(line: string): void {
    this.lines += 1;
    const text = line.trimStart();
    const indent = line.length - text.length;
    // The title of a group can look like a banner, but is indented.
    if (indent === 0) this.notePlace(text);
    for (const reader of this.readers) {
      if (this.give(reader, text, indent) !== 'next run') continue;
      this.renew(reader);
      this.give(reader, text, indent);
    }
  }

  close(): void {
    for (const reader of this.readers) this.finish(reader);
  }

  private notePlace(text: string): void {
    const places = announcedPlaces(text, this.previous);
    const blamed = places ? undefined : blamedPlace(text);
    if (places) this.announced = places.map(detach);
    if (blamed) this.lastEnded?.places.unshift(detach(blamed));
    if (places || blamed) this.lastEnded = undefined;
    this.previous = text;
  }

  private give(reader: Reader, text: string, indent: number): ReturnType<Reader['take']> {
    const { found } = reader;
    const { recognised, ended } = found;
    const answer = reader.take(text, indent);
    if (found.recognised && !recognised) found.places.push(...this.announced, ...this.labelled);
    if (answer !== 'next run' && found.recognised && BROKEN_OFF.test(text)) found.breakOff(text);
    if (found.ended && !ended) {
      this.lastEnded = found;
      // Runners print much alike, so the others have misread this run.
      for (const other of this.readers) if (!other.found.recognised) this.renew(other);
    }
    return answer;
  }

  private finish({ found }: Reader): void {
    if (!found.recognised || found.isGreen) found.forgetTests();
    if (found.recognised) this.collect(found);
  }

  private renew(reader: Reader): void {
    this.finish(reader);
    Object.assign(reader, newReader(reader));
  }

  /** Takes the user's word for the runner, where a run crashed before it printed anything that tells. */
  assumeRun(): void {
    for (const { found } of this.readers) found.recognised = true;
  }
}
