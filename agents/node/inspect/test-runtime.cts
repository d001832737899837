import type { Job } from '../../../src/protocol/job.cjs';
import { nativeModules } from './native-modules.cjs';
import { isTestTool, Project, packageOf } from './project.cjs';
import type { LoadedModule, Realm } from './realm.cjs';
import { ownValue } from './values/members.cjs';

export interface NamedModule extends LoadedModule {
  /** The relative path, or for a package's file its path below node_modules. */
  name: string;
  /** It is the project's, not a package's. */
  own: boolean;
}

/** What the inspection can reach of the running tests: their global object, their process and the loaded modules. */
export class TestRuntime {
  readonly project: Project;
  readonly global: Record<string, unknown>;
  /** Under Jest this is a copy, with an environment of its own. */
  readonly process: NodeJS.Process;
  /** The victim's body and hooks, once it is declared. */
  victimCode: unknown[] = [];
  private listed: { loaded: LoadedModule[]; modules: NamedModule[] } | undefined;

  constructor(
    job: Job,
    readonly realm: Realm,
  ) {
    this.project = new Project(job);
    this.global = realm.global as Record<string, unknown>;
    this.process = this.global.process as NodeJS.Process;
  }

  get environment(): NodeJS.ProcessEnv {
    return (ownValue(this.process, 'env') ?? this.process.env) as NodeJS.ProcessEnv;
  }

  /** Runs an action during which no module loads, so that they are listed only once. */
  withModulesListedOnce<Result>(action: () => Result): Result {
    const loaded = this.loaded();
    this.listed = { loaded, modules: this.name(loaded) };
    try {
      return action();
    } finally {
      this.listed = undefined;
    }
  }

  loaded(): LoadedModule[] {
    return this.listed?.loaded ?? Array.from(this.realm.modules?.() ?? nativeModules());
  }

  /** The project's modules, then the packages that they import or mock, in an order that every process shares. */
  modules(): NamedModule[] {
    return this.listed?.modules ?? this.name(this.loaded());
  }

  private name(all: LoadedModule[]): NamedModule[] {
    const found = new Map<string, NamedModule>();
    const add = (module: LoadedModule, file: string, own: boolean): void => {
      const name = module.mocked ? `${file}(mocked)` : file;
      found.set(name, Object.assign(module, { name, own }));
    };
    const imported = new Set<string>();
    for (const module of all) {
      const file = this.project.own(module.file);
      if (!file) continue;
      add(module, file, true);
      for (const other of module.imports?.() ?? []) imported.add(other);
    }
    for (const module of all) {
      const { file, mocked } = module;
      if (!(mocked || imported.has(file)) || !packageOf(file) || isTestTool(file)) continue;
      add(module, file.replaceAll('\\', '/').replace(/.*\/node_modules\//, ''), false);
    }
    return [...found.values()].sort((a, b) => Number(b.own) - Number(a.own) || (a.name < b.name ? -1 : 1));
  }
}
