import type { Slot } from '../kinds/kind.cjs';
import type { Site } from '../project.cjs';
import type { NamedModule } from '../test-runtime.cjs';

export interface Variable {
  file: string;
  name: string;
  /** As it was when it was found. */
  value: unknown;
  slot: Slot;
}

/** Access to state that JavaScript itself hides, which V8 and Bun each provide in their own way. */
export interface Engine {
  /** The variables of these modules, and those that the victim's code closes over. */
  variables(modules: NamedModule[]): Variable[];
  /** The variables of the function that made this one. */
  closure(code: unknown): Record<string, unknown>;
  privateFields(owner: object): Map<string, Slot>;
  /** What is queued for a mock that is the engine's own. */
  onceValues?(mock: object): unknown[];
  /**
   * Calls back before each statement of the test files, with its place, or with none where control leaves the project.
   * `naming` is as in the protocol's `trace` task. Returns the function that ends this.
   */
  watch(onStatement: (site: Site | undefined) => void, naming?: string[]): () => void;
}
