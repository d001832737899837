// Bun's inspector cannot be driven from the thread that runs the tests. So in inspection probes, and only in memory,
// a plugin adds to each ES module the accessors of its top-level variables.
import fs from 'node:fs';
import path from 'node:path';
import { attempt, unlessThrown } from '../attempt.cjs';
import { type Facet, type Root, TURN } from '../graph/facet.cjs';
import { isTestTool, packageOf, type Site } from '../project.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { isModuleNamespaceObject } from '../values/members.cjs';
import { onceValues } from './bun-mocks.cjs';
import type { Engine, Stop } from './engine.cjs';
import { markStatements } from './statement-marks.cjs';

type Accessors = Record<string, [get: () => unknown, set?: (value: unknown) => void]>;

interface Bun {
  Transpiler: new (options: { loader: string }) => { transformSync(source: string): string };
  plugin(plugin: { name: string; setup(builder: { onLoad(which: { filter: RegExp }, load: Load): void }): void }): void;
}

type Load = (request: { path: string }) => { contents: string; loader: string };

const HOOKS = '__mtbisect';
/** In the transpiler's output only top-level statements start a line. One may go on after a closing bracket. */
const DECLARATIONS = /^(?:export )?(let|var|const) ([\w$]+)(.*(?:\n[\s})\]].*)*)/gm;
const FURTHER_NAME = /, ([\w$]+) = /g;
const MODULE = 'module ';
const MOST_OF_PACKAGES = 300;
const MOST_FILES = 5000;

/** A plugin cannot decline a file, and what it returns is an ES module. So it is given the files by name. */
function esModulesIn(root: string): string[] {
  const found: string[] = [];
  const folders = [root];
  for (const folder of folders) {
    if (found.length + folders.length > MOST_FILES) break;
    for (const entry of attempt('listing the modules of the project', () =>
      fs.readdirSync(folder, { withFileTypes: true }),
    ) ?? []) {
      const file = path.join(folder, entry.name);
      if (entry.name === 'node_modules' || entry.name.startsWith('.')) continue;
      if (entry.isDirectory()) folders.push(file);
      else if (/\.m?[jt]sx?$/.test(file) && !isCommonJs(file)) found.push(file);
    }
  }
  return found;
}

function isCommonJs(file: string): boolean {
  const source = attempt('reading a module', () => fs.readFileSync(file, 'utf8'));
  return source === undefined || /\b(module\.exports|exports\.\w+\s*=|export\s*=)/.test(source);
}

const variables: Facet = {
  id: 'variables',
  keys: 'exact',
  read: ({ value }) => new Map(Object.entries(value as Accessors).map(([name, [get]]) => [name, unlessThrown(get)])),
  name: (owner, { key }) => ({ ...owner, text: String(key) }),
  restore: ({ owner, key, before }) => (owner.value as Accessors)[String(key)]?.[1]?.(before),
};

export class BunEngine implements Engine {
  readonly onceValues = onceValues;
  private readonly bun: Bun;
  private readonly scopes = new Map<string, Accessors>();
  private onStatement: ((site: Site | undefined) => void) | undefined;
  private onNewModules: (() => void) | undefined;
  private hasNewModules = false;

  constructor(
    private readonly runtime: TestRuntime,
    survey: string[],
  ) {
    this.bun = runtime.global.Bun as Bun;
    const hooks = {
      expose: (file: string, accessors: Accessors) => {
        this.scopes.set(file, accessors);
        this.hasNewModules = true;
      },
      reach: (file: string, line: number) =>
        void attempt('following a statement', () => {
          if (this.hasNewModules) this.onNewModules?.();
          this.hasNewModules = false;
          this.onStatement?.({ file, line });
        }),
    };
    Object.defineProperty(runtime.global, HOOKS, { value: hooks, configurable: true });
    const ofPackages = Array.from(survey).flatMap((item) => (item.startsWith(MODULE) ? item.slice(MODULE.length) : []));
    const names = [
      ...esModulesIn(runtime.project.root),
      ...ofPackages.filter((file) => /\.m?js$/.test(file) && !isCommonJs(file)),
    ].map((file) => file.replace(/[^\w/]/g, '\\$&'));
    const filter = new (runtime.global.RegExp as RegExpConstructor)(`^(?:${names.join('|')})$`);
    this.bun.plugin({
      name: 'mtbisect-inspection',
      setup: (builder) => builder.onLoad({ filter }, (request) => this.load(request.path)),
    });
  }

  /** Bun does not tell which code runs, so every package that is loaded counts. */
  startSurvey(): () => string[] {
    return () => {
      const modules = this.runtime.loaded().filter(({ file }) => packageOf(file) && !isTestTool(file));
      const esModules = modules.filter(({ exports }) => isModuleNamespaceObject(exports)).slice(0, MOST_OF_PACKAGES);
      return [
        ...new Set(modules.map(({ file }) => `package ${packageOf(file)}`)),
        ...esModules.map(({ file }) => MODULE + file),
      ];
    };
  }

  moduleRoots(): Root[] {
    return [...this.scopes].map(([file, value]) => ({
      key: `variables ${file}`,
      value,
      name: {
        text: '',
        home: packageOf(file) ?? file,
        kind: 'variable',
        distance: packageOf(file) ? 1 : 0,
        isPrivate: !this.runtime.project.isTestFile(file),
      },
      turn: packageOf(file) ? TURN.packages : TURN.closures,
      facets: [variables],
    }));
  }

  onModules(_testFile: string | undefined, listener: () => void): Stop {
    this.onNewModules = listener;
    return () => {
      this.onNewModules = undefined;
    };
  }

  watch(onStatement: (site: Site | undefined) => void): () => void {
    this.onStatement = onStatement;
    return () => {
      this.onStatement = undefined;
    };
  }

  private load(absolute: string): ReturnType<Load> {
    const source = fs.readFileSync(absolute, 'utf8');
    const loader = /\.m?ts$/.test(absolute) ? 'ts' : absolute.endsWith('.tsx') ? 'tsx' : 'jsx';
    return {
      loader,
      contents: attempt('instrumenting a module', () => this.instrument(source, absolute, loader)) ?? source,
    };
  }

  /** Adds the accessors and the statement marks without changing any line number. */
  private instrument(source: string, absolute: string, loader: string): string {
    const { project } = this.runtime;
    const file = project.own(absolute) ?? absolute;
    const quoted = JSON.stringify(file);
    const transpiler = new this.bun.Transpiler({ loader });
    // The transpiler throws on a syntax error.
    const parses = (text: string): boolean => unlessThrown(() => transpiler.transformSync(text)) !== undefined;
    const accessors = [...transpiler.transformSync(source).matchAll(DECLARATIONS)].flatMap(
      ([, keyword, first, rest = '']) => {
        const further = [...rest.replace(/\n\s.*/g, '').matchAll(FURTHER_NAME)].map(([, name]) => name);
        return [first, ...further].map(
          (name) => `${name}: [() => ${name}, ${keyword === 'const' ? '' : `(${HOOKS}) => ${name} = ${HOOKS}`}]`,
        );
      },
    );
    const marked = project.isTestFile(file)
      ? markStatements(source, (line) => `${HOOKS}.reach(${quoted}, ${line});`, parses)
      : source;
    const whole = `${marked}\n;${HOOKS}.expose(${quoted}, { ${accessors.join(', ')} });`;
    return parses(whole) ? whole : source;
  }
}
