import Module from 'node:module';
import process from 'node:process';
import { attempt } from '../attempt.cjs';
import type { Engine } from '../engines/engine.cjs';
import type { Survey } from '../engines/survey.cjs';
import { fakeClockOf } from '../kinds/clock.cjs';
import { KINDS } from '../kinds/index.cjs';
import { facetOf, type Kind } from '../kinds/kind.cjs';
import { emitterListeners } from '../kinds/listeners.cjs';
import { mockAnswers, mockBehaviour, mockCalls } from '../kinds/mocks.cjs';
import { isTestTool } from '../project.cjs';
import { isRunnerGlobal } from '../shared-objects.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { isForeign, isInspectable, isMock, isObject, isProxy, keysOf, ownValue } from '../values/members.cjs';
import { bytes, entries, items, time } from './collections.cjs';
import { type Facet, type Place, type Root, TURN, type Walkable } from './facet.cjs';
import { harmlessGetters } from './getters.cjs';
import { properties } from './properties.cjs';
import { moduleRoots, sharedRoots } from './roots.cjs';

const OF_KINDS = 'process';

/** The roots and facets of one realm, from the start of a stretch on. */
export class Graph implements Walkable {
  private readonly kinds: Kind[];
  private readonly ofKinds: Root;
  private readonly facets: Record<'object' | 'builtin' | 'mock' | 'proxy', Facet[]>;
  private readonly tools = new Set<unknown>();

  constructor(
    private readonly runtime: TestRuntime,
    private readonly engine: Engine,
    private readonly survey: Survey,
  ) {
    this.kinds = KINDS.flatMap((open) => attempt(`preparing to read state (${open.name})`, () => open(runtime)) ?? []);
    const name = { text: '', kind: '', distance: 0 } as const;
    this.ofKinds = { key: OF_KINDS, value: {}, name, turn: TURN.own, facets: this.kinds.map(facetOf) };
    const { ofObjects = [], ofProxies = [] } = engine.facets?.(survey) ?? {};
    const own = properties(harmlessGetters(runtime, engine));
    const behaviour = mockBehaviour(runtime, engine);
    this.facets = {
      object: [own, items, entries, time, bytes, facetOf(emitterListeners), ...ofObjects],
      builtin: [own],
      mock: [facetOf(behaviour), facetOf(mockCalls), own, mockAnswers(behaviour, engine)],
      proxy: ofProxies,
    };
  }

  /** Those that are there at the start. `wanted` may spare the slow ones. */
  firstRoots(wanted: (key: string) => boolean = () => true): Root[] {
    return [this.ofKinds, ...sharedRoots(this.runtime), ...this.laterRoots(), ...this.hiddenRoots(wanted)];
  }

  /** Those that come with a module. */
  laterRoots(): Root[] {
    return [...moduleRoots(this.runtime, this.survey.packages), ...(this.engine.moduleRoots?.() ?? [])];
  }

  facetsOf({ value, via, root }: Place): Facet[] {
    if (!via && root.facets) return root.facets;
    if (!via && root.skips) return this.facets.builtin;
    if (isProxy(value)) return this.facets.proxy;
    if (isMock(value)) return this.facets.mock;
    return isForeign(value) ? [] : this.facets.object;
  }

  isClosed(place: Place): boolean {
    return this.facetsOf(place) === this.facets.object && this.engine.makerOf?.(place.value) === 'runner';
  }

  /** What the walk never enters: the runner's objects, and those that a kind stands for. Each is given once. */
  foreignObjects(): object[] {
    const { global, environment } = this.runtime;
    const membersOf = (exports: unknown): unknown[] =>
      isInspectable(exports) ? keysOf(exports).map((key) => ownValue(exports, key)) : [];
    // Sinon has a module that exports the global object.
    const isNew = (exports: unknown): boolean => exports !== global && !this.tools.has(exports);
    const tools = this.runtime.loaded().filter(({ file, exports }) => isTestTool(file) && isNew(exports));
    for (const { exports } of tools) this.tools.add(exports);
    return [
      environment,
      process.env,
      fakeClockOf(this.runtime),
      ownValue(Module, '_cache'),
      // jsdom's `_document` is the tests' `document`.
      ...Reflect.ownKeys(global).flatMap((key) =>
        isRunnerGlobal(key) && key !== '_document' ? [ownValue(global, key)] : [],
      ),
      ...tools.flatMap(({ exports }) => [exports, ...membersOf(exports)]),
    ].filter(isObject);
  }

  close(): void {
    for (const kind of this.kinds) attempt(`ending to watch state (${kind.name})`, () => kind.close?.());
  }

  private hiddenRoots(wanted: (key: string) => boolean): Root[] {
    return attempt('searching the heap for code', () => this.engine.codeRoots?.(this.survey, wanted)) ?? [];
  }
}
