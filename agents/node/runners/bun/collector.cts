// Bun's tree of tests is out of JavaScript's reach, so the agent replaces `describe`, `test` and the hooks with
// functions that only take notes, and declares everything to Bun once it knows the whole file.
import { captureCallSite } from '../../core/call-site.cjs';
import type { Callback, Declarer } from './runtime.cjs';
import { argumentsOf, numbered, rowsOf, rowTitle, titleOf } from './titles.cjs';

export interface Traits {
  group?: boolean;
  skip?: boolean;
  only?: boolean;
  failing?: boolean;
  concurrent?: boolean;
  /** Its callbacks get a context, and Bun reads their source to see which fixtures they use. */
  contextual?: boolean;
  table?: { method: string; rows: unknown[] };
}

export interface Scope {
  inTable?: boolean;
  children: Declaration[];
  hooks: { name: string; real: Callback; args: unknown[]; contextual?: boolean; line?: number }[];
}

export interface Declaration {
  /** An anonymous group has none. */
  title?: string;
  line?: number;
  traits: Traits;
  body?: Callback;
  /** The arguments that a row of a table gives the body. */
  given: unknown[];
  /** It, or a group around it, is a row of a table. */
  inTable: boolean;
  options: unknown;
  /** Declares it to Bun, with this body. */
  declare(body: Callback | undefined, options: unknown): void;
  /** Only a group has one. */
  scope?: Scope;
  /** What a group's body threw. */
  failure?: { thrown: unknown };
}

const VARIANTS: Record<string, Traits> = {
  skip: { skip: true },
  todo: { skip: true },
  only: { only: true },
  failing: { failing: true },
  fails: { failing: true },
  concurrent: { concurrent: true },
  serial: { concurrent: false },
  sequential: { concurrent: false },
  shuffle: {},
  describe: { group: true },
  suite: { group: true },
};
const DECLARERS: Record<string, Traits> = {
  test: {},
  it: {},
  xtest: { skip: true },
  xit: { skip: true },
  describe: { group: true },
  suite: { group: true },
  xdescribe: { group: true, skip: true },
};
const HOOKS = ['beforeAll', 'afterAll', 'beforeEach', 'afterEach', 'aroundAll', 'aroundEach', 'scoped', 'override'];
/** A plan decides alone what runs, and when. */
const IGNORED_IN_PLANS = ['only', 'concurrent', 'shuffle'];

export class Collector {
  private scope: Scope | undefined;
  private file = '';

  constructor(private readonly planning: boolean) {}

  /** The stand-ins for the exports of `bun:test`. */
  standIns(exports: Record<string, unknown>, contextual: boolean): Record<string, unknown> {
    const pairs = Object.entries(exports).flatMap(([name, real]) => {
      if (HOOKS.includes(name)) return [[name, this.hook(name, real as Callback, contextual)]];
      return name in DECLARERS ? [[name, this.declarer(real as Declarer, { ...DECLARERS[name], contextual })]] : [];
    });
    return Object.fromEntries(pairs);
  }

  async collect(file: string): Promise<Scope> {
    const top: Scope = { children: [], hooks: [] };
    this.file = file;
    this.scope = top;
    try {
      await import(file);
      await this.expand(top);
    } finally {
      this.scope = undefined;
    }
    return top;
  }

  /** As in Bun, the body of a group runs after the body around it is over, and may be asynchronous. */
  private async expand({ children }: Scope): Promise<void> {
    for (const group of children) {
      if (!group.scope) continue;
      this.scope = group.scope;
      try {
        await group.body?.(...group.given);
      } catch (thrown) {
        group.failure = { thrown };
      }
      await this.expand(group.scope);
    }
  }

  private hook(name: string, real: Callback, contextual: boolean | undefined): Callback {
    return (...args) => {
      if (!this.scope) return real(...args);
      const line = name.endsWith('All') ? captureCallSite()(this.file) : undefined;
      return void this.scope.hooks.push({ name, real, args, contextual, line });
    };
  }

  private declarer(real: Declarer, traits: Traits): Declarer {
    return new Proxy(real, {
      apply: (_real, _self, args) => (this.scope ? this.note(this.scope, real, traits, args) : real(...args)),
      get: (_real, key) => (typeof key === 'string' && key in real ? this.member(real, traits, key) : undefined),
    });
  }

  private member(real: Declarer, traits: Traits, key: string): unknown {
    const call: Callback = (...args) => (real[key] as Callback)(...args);
    if (HOOKS.includes(key)) return this.hook(key, call, true);
    if (Object.hasOwn(VARIANTS, key)) {
      if (this.planning && IGNORED_IN_PLANS.includes(key)) return this.declarer(real, traits);
      return this.declarer(real[key] as Declarer, { ...traits, ...VARIANTS[key] });
    }
    const variant = (more: (args: unknown[]) => Traits): Callback => {
      return (...args) => this.declarer(call(...args) as Declarer, { ...traits, ...more(args) });
    };
    if (key === 'extend') return variant(() => ({ contextual: true }));
    if (key === 'if' || key === 'runIf') return variant(([holds]) => (holds ? {} : { skip: true }));
    if (key.endsWith('If')) return variant(([holds]) => (holds && VARIANTS[key.slice(0, -2)]) || {});
    if (key !== 'each' && key !== 'for') return real[key];
    const contextual = traits.contextual || key === 'for';
    return (...args: unknown[]) =>
      this.declarer(real, { ...traits, contextual, table: { method: key, rows: rowsOf(args) } });
  }

  /** The arguments are a title, a body and options; the last two in either order, and each may be missing. */
  private note({ children, inTable: inherited }: Scope, real: Declarer, traits: Traits, args: unknown[]): void {
    const at = args.findLastIndex((arg) => typeof arg === 'function');
    const label = at === 0 || args.length === 0 ? [] : [args[0]];
    const { table } = traits;
    const inTable = inherited || table !== undefined;
    const common = {
      traits,
      inTable,
      line: traits.group ? undefined : captureCallSite()(this.file),
      body: args[at] as Callback | undefined,
      options: args.find((arg, place) => place > 0 && place !== at && arg !== undefined),
    };
    const add = (title: string | undefined, given: unknown[], declarer: Callback, head: unknown[]): void => {
      const declare = (...tail: unknown[]): void =>
        void declarer(...head, ...tail.slice(0, tail.findLastIndex((arg) => arg !== undefined) + 1));
      const scope = traits.group ? { inTable, children: [], hooks: [] } : undefined;
      children.push({ ...common, title, given, declare, scope });
    };
    if (!table) {
      add(label.map(titleOf)[0], [], real, label);
      return;
    }
    for (const [index, row] of table.rows.entries()) {
      const template = numbered(titleOf(label[0] ?? ''), index);
      const given = table.method === 'for' ? [row] : argumentsOf(row);
      add(rowTitle(template, row), given, (real[table.method] as Callback)([row]) as Callback, [template]);
    }
  }
}
