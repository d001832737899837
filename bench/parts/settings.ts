export interface Settings {
  /** Picks cells by name, and runners in the parts that have no cells. */
  only: RegExp;
  placements: number;
  /** How many placements run side by side. */
  atOnce: number;
  /** The folders of real suites and of a peer's source, by their names. */
  checkout: Record<string, string>;
}
