// What a run that is resumed has to know of the servers, as its first run is not repeated.

/** The part of the journal that is needed here. */
export interface Memory {
  stored<Value>(key: string): Value[];
  write(key: string, value: unknown): void;
}

const STATE = 'state of the servers';

/** `spoilt` from when a database is first used, until all of them are known to be as they were. */
export const noteState = (memory: Memory, state: 'spoilt' | 'clean'): void => memory.write(STATE, state);

/** Outcomes on a database that was spoilt, or was left so, say nothing about it once it has been cleaned. */
export const isOfCleanServers = (memory: Memory): boolean => memory.stored(STATE).at(-1) !== 'spoilt';

/** A set of texts that outlasts the run. */
export class RememberedSet extends Set<string> {
  constructor(
    private readonly memory: Memory,
    private readonly key: string,
  ) {
    super();
    for (const item of memory.stored<string>(key)) super.add(item);
  }

  override add(item: string): this {
    if (!this.has(item)) this.memory.write(this.key, item);
    return super.add(item);
  }
}
