// Peers and real suites are other people's code, so they are not kept here: `--checkouts` names a folder of clones.
import { existsSync } from 'node:fs';
import path from 'node:path';

export class Checkouts {
  constructor(private readonly folder?: string) {}

  /** Those of these clones that are not there. */
  missing(names: string[]): string[] {
    return names.filter((name) => this.folder === undefined || !existsSync(this.pathOf(name)));
  }

  /** The same in words, if any is. */
  lackOf(names: string[]): string | undefined {
    const missing = this.missing(names);
    return missing.length > 0 ? `a clone of ${missing.join(', ')}` : undefined;
  }

  pathOf(name: string): string {
    return path.resolve(this.folder ?? '', name);
  }
}
