/** How to run a failing order again, as a report keeps it. Paths are as the user sees them, and secrets are masked. */
export interface FailingOrder {
  /** The same for the same order in every report. */
  id: string;
  runner: string;
  cmd?: string;
  call?: number;
  args: string[];
  loadPath: string[];
  /** The package, or empty. */
  folder: string;
  /** The files that the runner was given. None: the project's default. */
  named: string[];
  /** The files in the order in which they loaded. */
  loaded: string[];
  seed?: number;
  seedText?: string;
  unsharded?: boolean;
  /** For an order that was forced: its tests, as `replay` names them. */
  tests?: string[];
  /** What failed in it, each by its `markOf`, with spaces between them. */
  failed?: string;
  /** The same for the tests that passed, where the run held only a part of the order. */
  passed?: string;
}
