import type { Facet, Root } from '../graph/facet.cjs';
import type { Site } from '../project.cjs';
import type { Survey } from './survey.cjs';

export type Maker = 'project' | 'package' | 'runner' | 'node';
export type Stop = () => void;

/** Access to state that JavaScript itself hides, which V8 and Bun each provide in their own way. */
export interface Engine {
  /** Starts to note which code runs. The returned function ends that, and gives the items of a `Survey`. */
  startSurvey(): () => string[];
  facets?(survey: Survey): Record<'ofObjects' | 'ofProxies', Facet[]>;
  /** The functions that will run in the stretch, wherever they are held. */
  codeRoots?(survey: Survey, wanted: (key: string) => boolean): Root[];
  /** Those of them that need no search of the heap: the running test's own. */
  testRoots?(survey: Survey): Root[];
  /** The variables of the loaded modules. */
  moduleRoots?(): Root[];
  /** Whose class an object is an instance of. */
  makerOf?(value: object): Maker | undefined;
  /** Whether a function was written by Node, a DOM or the runner. */
  isOfPlatform?(code: object): boolean;
  /** The files or packages that declare an object's class and the classes that it extends. */
  homesOf?(value: object): string[];
  /** The variables of the function that made this one. */
  closure?(code: unknown): Record<string, unknown>;
  /** What is queued for a mock that is the engine's own. */
  onceValues?(mock: object): unknown[];
  /** Calls back once, before the first statement of a file that is about to load. */
  beforeCodeOf?(file: string, action: () => void): void;
  /** Calls back when modules have finished loading, before this test file can change them. Without one, only where that needs no watching. `eachModule` is as in the protocol. */
  onModules(testFile: string | undefined, listener: () => void, eachModule?: boolean): Stop;
  /**
   * Calls back before each statement of the test files, with its place, or with none where control leaves the project.
   * `naming` is as in the protocol's `trace` task.
   */
  watch(onStatement: (site: Site | undefined) => void, naming?: string[]): Stop;
  /** Leaves the process as quick as it was, and holds on to nothing of this job. */
  close?(): void;
}
