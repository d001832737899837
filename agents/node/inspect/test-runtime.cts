import type { Job } from '../../../src/protocol/job.cjs';
import { nativeModules } from './native-modules.cjs';
import { isTestTool, Project, packageOf } from './project.cjs';
import type { LoadedModule, Realm } from './realm.cjs';
import { mainGlobal, ownValue } from './values/members.cjs';

export interface NamedModule extends LoadedModule {
  /** The relative path, or for a package's file its path below node_modules. */
  name: string;
  /** It is the project's, not a package's. */
  own: boolean;
  /** A module of the project imports it. */
  imported?: boolean;
}

const belowPackages = (file: string): string => file.replaceAll('\\', '/').replace(/.*\/node_modules\//, '');

/** What the inspection can reach of the running tests: their global object, their process and the loaded modules. */
export class TestRuntime {
  readonly project: Project;
  readonly global: Record<string, unknown>;
  /** Under Jest this is a copy, with an environment of its own. */
  readonly process: NodeJS.Process;
  /** What the culprit and its hooks get as `this`, where the runner shares that between tests. */
  contexts: unknown[] = [];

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

  loaded(): LoadedModule[] {
    return Array.from(this.realm.modules?.() ?? nativeModules());
  }

  /** The project's modules, then the packages that they import or mock, in an order that every process shares. */
  modules(): NamedModule[] {
    const all = this.loaded();
    const found = new Map<string, NamedModule>();
    const add = (module: LoadedModule, file: string, own: boolean): void => {
      const name = module.mocked ? `${file}(mocked)` : file;
      found.set(name, Object.assign(module, { name, own, imported: !own }));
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
      add(module, belowPackages(file), false);
    }
    return [...found.values()].sort((a, b) => Number(b.own) - Number(a.own) || (a.name < b.name ? -1 : 1));
  }

  /** Every module of these packages, each package's top first. A runner's loader may leave them to Node's. */
  modulesOf(packages: Set<string>): NamedModule[] {
    const { modules, packageModules, global } = this.realm;
    const others = modules && global === mainGlobal ? nativeModules() : (packageModules?.() ?? []);
    return [...this.loaded(), ...others]
      .filter(({ file, mocked }) => !mocked && packages.has(packageOf(file) ?? ''))
      .map((module) => Object.assign(module, { name: belowPackages(module.file), own: false }))
      .sort((a, b) => a.name.split('/').length - b.name.split('/').length || (a.name < b.name ? -1 : 1));
  }
}
