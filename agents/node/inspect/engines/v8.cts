import type { StretchRules } from '../../../../src/protocol/job.cjs';
import { attempt } from '../attempt.cjs';
import { type Facet, type Root, TURN } from '../graph/facet.cjs';
import type { Site } from '../project.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { inheritedValue, isInspectable, isMock, sourceOf } from '../values/members.cjs';
import { checksum } from '../values/render.cjs';
import { accessors } from './accessors.cjs';
import { watchStatements } from './breakpoints.cjs';
import { closureOf, releaseHandles } from './closures.cjs';
import type { Engine, Maker, Stop } from './engine.cjs';
import { functionsAlive } from './heap.cjs';
import { internalSlots, privateFields, weakEntries } from './hidden-members.cjs';
import { followLoading } from './loading.cjs';
import { Scripts } from './scripts.cjs';
import { type Survey, startSurvey } from './survey.cjs';
import { wrappedBy } from './test-code.cjs';
import { variables } from './variables.cjs';

const CODE_ROOT = 'code ';
const TEST_ROOT = 'test ';
const A_FUNCTION = { text: 'a function', kind: 'variable', distance: 1 } as const;
/** Closures of one function can be thousands, and nothing tells them apart from one process to the next. */
const MOST_OF_ONE_SOURCE = 50;

function prototypeOf(value: object): object | undefined {
  const prototype: unknown = isInspectable(value) && typeof value === 'object' && Object.getPrototypeOf(value);
  return isInspectable(prototype) ? prototype : undefined;
}

/** Reads what is hidden through V8's inspector, and writes and follows it with the debugger. */
export class V8Engine implements Engine {
  private known: Scripts | undefined;
  private readonly scriptIds = new WeakMap<object, string>();

  constructor(
    private readonly runtime: TestRuntime,
    private readonly budget: StretchRules['trace'],
    private readonly survey: Survey,
  ) {}

  /** Starts the debugger, which is slow in a warm process: it lists the scripts of all earlier jobs. */
  private get scripts(): Scripts {
    this.known ??= new Scripts(this.runtime.project);
    return this.known;
  }

  startSurvey(): () => string[] {
    return startSurvey(this.scripts, this.runtime.project);
  }

  facets(survey: Survey): Record<'ofObjects' | 'ofProxies', Facet[]> {
    const ofClosures = variables(() => this.scripts, survey, this.runtime.global);
    return {
      ofObjects: [privateFields, weakEntries, internalSlots, accessors(survey), ofClosures],
      ofProxies: [internalSlots],
    };
  }

  codeRoots(survey: Survey, wanted: (key: string) => boolean): Root[] {
    const ofTest = wanted(TEST_ROOT) ? this.testRoots(survey) : [];
    return [...ofTest, ...(wanted(CODE_ROOT) ? this.heapRoots(survey, wanted) : [])];
  }

  testRoots(survey: Survey): Root[] {
    return wrappedBy(this.runtime.realm.runningTest?.(), survey).map(
      (value): Root => ({ key: TEST_ROOT + checksum(sourceOf(value)), value, name: A_FUNCTION, turn: TURN.ownCode }),
    );
  }

  private heapRoots(survey: Survey, wanted: (key: string) => boolean): Root[] {
    const counts = new Map<string, number>();
    const roots = functionsAlive(this.runtime.global).flatMap((value): Root[] => {
      const source = isInspectable(value) ? sourceOf(value) : '';
      const script = survey.scriptOf(source);
      if (script === undefined || isMock(value)) return [];
      const key = CODE_ROOT + checksum(source);
      const count = counts.get(key) ?? 0;
      counts.set(key, count + 1);
      const turn = survey.isOwn(script) ? TURN.ownCode : TURN.leftOver;
      return count < MOST_OF_ONE_SOURCE && wanted(key) ? [{ key, value: value as object, name: A_FUNCTION, turn }] : [];
    });
    return roots.sort((left, right) => (left.key < right.key ? -1 : Number(left.key > right.key)));
  }

  makerOf(value: object): Maker | undefined {
    const prototype = prototypeOf(value);
    return prototype && this.scripts.makerOf(this.scriptOfClass(prototype));
  }

  isOfPlatform(code: object): boolean {
    return this.scripts.isOfPlatform(this.scriptOf(code));
  }

  homesOf(value: object): string[] {
    const prototype = prototypeOf(value);
    if (!prototype) return [];
    const home = this.scripts.homeOf(this.scriptOfClass(prototype));
    return [...(home ? [home] : []), ...this.homesOf(prototype)];
  }

  private scriptOfClass(prototype: object): string {
    return this.scriptOf(inheritedValue(prototype, 'constructor'));
  }

  private scriptOf(code: unknown): string {
    if (typeof code !== 'function') return '';
    const scriptId = this.scriptIds.get(code) ?? closureOf(code)?.location.scriptId ?? '';
    this.scriptIds.set(code, scriptId);
    return scriptId;
  }

  closure(code: unknown): Record<string, unknown> {
    const { scopes = [] } = attempt('reading a closure', () => closureOf(code)) ?? {};
    // The last is the scope of the whole module.
    return (scopes.length > 1 && scopes[0]) || {};
  }

  beforeCodeOf(file: string, action: () => void): void {
    const { scripts } = this;
    const onScript = (id: string): void => {
      if (scripts.fileOf(id) !== file) return;
      scripts.onScript.delete(onScript);
      action();
    };
    scripts.onScript.add(onScript);
  }

  onModules(testFile: string | undefined, listener: () => void, eachModule = false): Stop {
    const { runtime, scripts, budget, survey } = this;
    if (!eachModule || testFile === undefined)
      return followLoading(runtime, scripts, budget, survey, testFile, listener);
    return watchStatements(scripts, budget, () => attempt('reading new modules', listener), { survey });
  }

  watch(onStatement: (site: Site | undefined) => void, naming?: string[]): Stop {
    const guarded = (site: Site | undefined): void => attempt('following a statement', () => onStatement(site));
    return watchStatements(this.scripts, this.budget, guarded, { survey: this.survey, naming });
  }

  close(): void {
    this.known?.close();
    this.known = undefined;
    releaseHandles();
  }
}
