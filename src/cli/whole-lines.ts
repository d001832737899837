/** A line that is left open for this long, such as the dots before a test that hangs, is shown as far as it got. */
const PATIENCE_MS = 1000;
const MOST_HELD = 2 ** 20;

/** Passes output on in whole lines, because a chunk can end in the middle of a secret or of a CI command. */
export class WholeLines {
  private held = '';
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly write: (lines: string) => void) {}

  add(chunk: string): void {
    const end = chunk.lastIndexOf('\n') + 1;
    if (end > 0) {
      this.held += chunk.slice(0, end);
      this.flush();
    }
    this.held += chunk.slice(end);
    if (this.held.length > MOST_HELD) this.flush();
    if (this.held) this.timer ??= setTimeout(() => this.flush(), PATIENCE_MS);
  }

  /** Ends the open line, so that nothing which follows can continue it. */
  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.held) this.write(this.held.endsWith('\n') ? this.held : `${this.held}\n`);
    this.held = '';
  }
}
