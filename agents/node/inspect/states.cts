import type { StateEntry } from '../../../src/protocol/job.cjs';
import { attempt, reportProblem } from './attempt.cjs';
import { elapsed } from './elapsed.cjs';
import type { Engine } from './engines/engine.cjs';
import { hasSeparateExports } from './kinds/exports.cjs';
import { facetsOf, KINDS } from './kinds/index.cjs';
import { accessText, type Facet, type Kind, propertySlot, type Slot } from './kinds/kind.cjs';
import { isTestTool } from './project.cjs';
import { builtinOwners } from './shared-objects.cjs';
import type { TestRuntime } from './test-runtime.cjs';
import { ABSENT, Accessor, isInspectable, isMock, isObject, keysOf, ownValue, readMember } from './values/members.cjs';
import { Described, hasMembers, render, renderShallow } from './values/render.cjs';

/** An id is the JSON of a path: the kind, the key of its state, then members by name and facets by name and key. */
type Step = string | [facet: string, key: string];
type Path = [kind: string, key: string, ...steps: Step[]];

/** There is one for each entry, so all have the same fields in the same order, which V8 handles fastest. */
interface Place {
  id: string;
  parent: string | undefined;
  kind: string;
  label: string;
  file: string | undefined;
  depth: number;
  value: unknown;
}

interface Walk {
  queue: Place[];
  /** The id under which each object was first met, or FOREIGN. */
  owners: Map<object, string>;
  texts: Map<object, string>;
}

const FOREIGN = '';
const MOST_MEMBERS = 300;
const MOST_PER_STATE = 3000;
const MOST_ENTRIES = 150_000;
const LONGEST_LITERAL = 100_000;
const LONGEST_CAPTURE_MS = 5000;
/** These members of an emitter are covered by the `listener` facet. */
const OF_EMITTERS = new Set(['_events', '_eventsCount']);

const idOf = (kind: string, key: string): string => `["${kind}",${JSON.stringify(key)}]`;
const contentOf = (slot: Slot, kind: string): unknown => {
  try {
    return slot.read();
  } catch (thrown) {
    reportProblem(`reading state (${kind})`, thrown);
    return ABSENT;
  }
};
const extend = (id: string, step: Step): string => `${id.slice(0, -1)},${JSON.stringify(step)}]`;

function literalOf(value: unknown): StateEntry['literal'] {
  if (typeof value === 'string') return value.length <= LONGEST_LITERAL ? value : undefined;
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  return typeof value === 'boolean' || value === null ? value : undefined;
}

/** Every function has a prototype, and every prototype a constructor. */
function isBoilerplate(owner: object, key: string): boolean {
  if (key !== 'prototype') return key === 'constructor' || OF_EMITTERS.has(key);
  const prototype = ownValue(owner, key);
  return isInspectable(prototype) && keysOf(prototype).length <= 1;
}

/** All the state that the kinds know, with the objects in it taken apart into members. */
export class States {
  private readonly kinds: Kind[];
  private readonly facets: Facet[];

  constructor(
    private readonly runtime: TestRuntime,
    engine: Engine,
  ) {
    this.kinds = KINDS.flatMap(
      (open) => attempt(`preparing to read state (${open.name})`, () => open(runtime, engine)) ?? [],
    );
    this.facets = facetsOf(runtime, engine);
  }

  capture(): StateEntry[] {
    return this.runtime.withModulesListedOnce(() => this.walk());
  }

  private walk(): StateEntry[] {
    const deadline = elapsed() + LONGEST_CAPTURE_MS;
    const entries: StateEntry[] = [];
    const owners = new Map<object, string>(this.foreignObjects().map((object) => [object, FOREIGN]));
    const walk: Walk = { queue: [], owners, texts: new Map() };
    for (const { name: kind, capture } of this.kinds) {
      for (const { key, label, slot, file, depth = 0 } of attempt(`listing state (${kind})`, capture) ?? []) {
        const parent = file && idOf('module', file);
        walk.queue = [{ id: idOf(kind, key), parent, kind, label, file, depth, value: contentOf(slot, kind) }];
        for (const place of walk.queue) {
          const entry = attempt(`describing state (${kind})`, () => this.visit(place, walk));
          if (entry) entries.push(entry);
        }
        if (entries.length > MOST_ENTRIES || elapsed() > deadline) break;
      }
    }
    return entries;
  }

  /** The slot of the state at the head of an id. It may be slow to find, and stays valid for a while. */
  root(id: string): Slot | undefined {
    const [name, key] = JSON.parse(id) as Path;
    return attempt(`finding state (${name})`, () => this.kinds.find((kind) => kind.name === name)?.find(key));
  }

  find(id: string, root: Slot | undefined = this.root(id)): Slot | undefined {
    const [, , ...steps] = JSON.parse(id) as Path;
    return steps.reduce((slot: Slot | undefined, step) => {
      const value = slot?.read();
      if (!isInspectable(value)) return undefined;
      if (typeof step === 'string') return propertySlot(value, step);
      return this.facets.find(({ name }) => name === step[0])?.find(value, step[1]);
    }, root);
  }

  /**
   * Objects that the walk never enters: built-ins and modules' exports, which their own kinds cover, and test tools.
   */
  private foreignObjects(): object[] {
    const loaded = this.runtime.loaded();
    const membersOf = (exports: unknown): unknown[] =>
      isInspectable(exports) ? keysOf(exports).map((key) => ownValue(exports, key)) : [];
    const tools = loaded
      .filter(({ file }) => isTestTool(file))
      .flatMap(({ exports }) => [exports, ...membersOf(exports)]);
    const whole = this.runtime
      .modules()
      .map(({ exports }) => exports)
      .filter(hasSeparateExports);
    return [...builtinOwners(this.runtime, true).values(), this.runtime.environment, ...tools, ...whole].filter(
      isObject,
    );
  }

  /** Describes one place, and queues those inside it. */
  private visit(place: Place, { queue, owners, texts }: Walk): StateEntry | undefined {
    const { id, parent, file, depth, value } = place;
    if (value === ABSENT) return undefined;
    const mocked = isMock(value);
    const label = file ? `${place.label} in ${file}` : place.label;
    const kind = mocked ? 'mock' : place.kind;
    const entry: StateEntry = { id, parent, label, kind, value: renderShallow(value), literal: literalOf(value) };
    if (!isInspectable(value) || value instanceof Described || value instanceof Accessor || (depth < 0 && !mocked))
      return entry;
    const owner = owners.get(value);
    if (owner === FOREIGN) return entry;
    if (owner) {
      entry.sameAs = owner;
    } else {
      owners.set(value, id);
      if (this.queueParts(place, value, queue)) return entry;
    }
    entry.value = texts.get(value) ?? render(value);
    texts.set(value, entry.value);
    return entry;
  }

  /** Queues an object's facets and members. False if the members are not queued, so that it must be rendered whole. */
  private queueParts({ id: parent, kind, label, file, depth }: Place, value: object, queue: Place[]): boolean {
    for (const facet of this.facets) {
      for (const part of attempt(`listing state (${facet.name})`, () => facet.capture(value)) ?? []) {
        const id = extend(parent, [facet.name, part.key]);
        queue.push({
          id,
          parent,
          kind: facet.name,
          label: label + part.label,
          file,
          depth: part.depth ?? 0,
          value: contentOf(part.slot, facet.name),
        });
      }
    }
    const keys = depth > 0 && queue.length < MOST_PER_STATE && hasMembers(value) ? keysOf(value) : undefined;
    if (!keys || keys.length > MOST_MEMBERS) return false;
    for (const key of keys) {
      if (isBoilerplate(value, key)) continue;
      queue.push({
        id: extend(parent, key),
        parent,
        kind,
        label: label + accessText(key),
        file,
        depth: depth - 1,
        value: readMember(value, key),
      });
    }
    return true;
  }
}
