import type { StateEntry } from '../../protocol/job.cjs';
import { builtinOwners } from './ambient.cjs';
import { attempt } from './attempt.cjs';
import { elapsed } from './elapsed.cjs';
import type { Engine } from './engines/engine.cjs';
import { isTakenApart } from './kinds/exports.cjs';
import { facetsOf, KINDS } from './kinds/index.cjs';
import { accessText, type Facet, type Kind, propertySlot, type Slot, type State } from './kinds/kind.cjs';
import { isTestTool } from './project.cjs';
import { ABSENT, isMock, isObject, isOpen, keysOf, ownValue } from './values/members.cjs';
import { Described, hasMembers, render, renderShallow } from './values/render.cjs';
import type { World } from './world.cjs';

/** An id is the JSON of a path: the kind, the key of its state, then members by name and facets by name and key. */
type Step = string | [facet: string, key: string];
type Path = [kind: string, key: string, ...steps: Step[]];

interface Place extends Omit<State, 'key'> {
  id: string;
  kind: string;
  parent?: string;
}

const MOST_MEMBERS = 300;
const MOST_PER_STATE = 3000;
const MOST_ENTRIES = 150_000;
const LONGEST_LITERAL = 100_000;
const LONGEST_CAPTURE_MS = 5000;
/** The facet of listeners stands for these. */
const OF_EMITTERS = new Set(['_events', '_eventsCount']);

const idOf = (path: Path): string => JSON.stringify(path);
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
  return isOpen(prototype) && keysOf(prototype).length <= 1;
}

/** All the state that the kinds know, with the objects in it taken apart into members. */
export class States {
  private readonly kinds: Kind[];
  private readonly facets: Facet[];

  constructor(
    private readonly world: World,
    engine: Engine,
  ) {
    this.kinds = KINDS.flatMap((open) => attempt(() => open(world, engine)) ?? []);
    this.facets = facetsOf(world, engine);
  }

  capture(): StateEntry[] {
    const deadline = elapsed() + LONGEST_CAPTURE_MS;
    const entries: StateEntry[] = [];
    const owners = new Map<object, string>(this.foreignObjects().map((object) => [object, '']));
    const texts = new Map<object, string>();
    for (const kind of this.kinds) {
      for (const { key, ...state } of attempt(() => kind.capture()) ?? []) {
        const parent = state.file && idOf(['module', state.file]);
        const queue: Place[] = [{ ...state, id: idOf([kind.name, key]), kind: kind.name, parent }];
        for (const place of queue) {
          const entry = attempt(() => this.visit(place, queue, owners, texts));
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
    return attempt(() => this.kinds.find((kind) => kind.name === name)?.find(key));
  }

  find(id: string, root: Slot | undefined = this.root(id)): Slot | undefined {
    const [, , ...steps] = JSON.parse(id) as Path;
    return steps.reduce((slot: Slot | undefined, step) => {
      const value = slot?.read();
      if (!isOpen(value)) return undefined;
      if (typeof step === 'string') return propertySlot(value, step);
      return this.facets.find(({ name }) => name === step[0])?.find(value, step[1]);
    }, root);
  }

  /** What is not looked into, wherever it turns up: built-ins, which are a kind, whole modules, and test tools. */
  private foreignObjects(): object[] {
    const loaded = this.world.loaded();
    const membersOf = (exports: unknown): unknown[] =>
      isOpen(exports) ? keysOf(exports).map((key) => ownValue(exports, key)) : [];
    const tools = loaded
      .filter(({ file }) => isTestTool(file))
      .flatMap(({ exports }) => [exports, ...membersOf(exports)]);
    const whole = this.world
      .modules(loaded)
      .map(({ exports }) => exports)
      .filter(isTakenApart);
    return [...builtinOwners(this.world, true).values(), this.world.environment, ...tools, ...whole].filter(isObject);
  }

  private visit(
    place: Place,
    queue: Place[],
    owners: Map<object, string>,
    texts: Map<object, string>,
  ): StateEntry | undefined {
    const { id, parent, file, depth = 0 } = place;
    const value = place.slot.read();
    if (value === ABSENT) return undefined;
    const label = file ? `${place.label} in ${file}` : place.label;
    const entry = { id, parent, label, kind: isMock(value) ? 'mock' : place.kind };
    if (!isOpen(value) || value instanceof Described)
      return { ...entry, value: renderShallow(value), literal: literalOf(value) };
    const owner = owners.get(value);
    if (owner === '' || (depth < 0 && !isMock(value))) return { ...entry, value: renderShallow(value) };
    const whole = (): string => texts.get(value) ?? (texts.set(value, render(value)).get(value) as string);
    if (owner) return { ...entry, value: whole(), sameAs: owner };
    owners.set(value, id);
    const below = { file, parent: id };
    for (const facet of this.facets) {
      for (const { key, label: suffix, slot } of facet.capture(value)) {
        queue.push({
          ...below,
          id: extend(id, [facet.name, key]),
          kind: facet.name,
          label: place.label + suffix,
          slot,
        });
      }
    }
    const keys = depth > 0 && queue.length < MOST_PER_STATE && hasMembers(value) ? keysOf(value) : undefined;
    if (!keys || keys.length > MOST_MEMBERS) return { ...entry, value: whole() };
    for (const key of keys) {
      if (isBoilerplate(value, key)) continue;
      const member = { label: place.label + accessText(key), slot: propertySlot(value, key), depth: depth - 1 };
      queue.push({ ...below, ...member, id: extend(id, key), kind: place.kind });
    }
    return { ...entry, value: renderShallow(value) };
  }
}
