// Every job finds the same files, so a warm process lists them and resolves each import once, as Jest's watch mode does.

export interface JestRuntime {
  createHasteMap(config: object, options: unknown): unknown;
  createResolver(config: object, moduleMap: unknown): unknown;
}

export function keepMaps(runtime: JestRuntime, isWarm: () => boolean): void {
  for (const method of ['createHasteMap', 'createResolver'] as const) {
    const create = runtime[method].bind(runtime);
    const kept = new Map<string, unknown>();
    runtime[method] = (config, argument) => {
      if (!isWarm()) return create(config, argument);
      const project = JSON.stringify(config);
      if (!kept.has(project)) kept.set(project, create(config, argument));
      return kept.get(project);
    };
  }
}
