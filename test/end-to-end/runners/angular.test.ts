import { describe, expect, it } from 'vitest';
import { vitest } from '../../../src/runners/vitest/index.js';
import { mtbisect, reportOf } from '../../support/cli.js';
import { openProject, outcomes } from '../../support/jobs.js';
import { createProject, toolchain } from '../../support/project.js';

function workspace(test: object) {
  const build = {
    builder: '@angular/build:application',
    options: { browser: 'src/settings.ts', tsConfig: 'tsconfig.spec.json' },
    configurations: { development: {} },
  };
  const shop = { projectType: 'application', root: '', sourceRoot: 'src', architect: { build, test } };
  const compilerOptions = { module: 'preserve', target: 'es2022', skipLibCheck: true, types: ['vitest/globals'] };
  return {
    'package.json': '{ "scripts": { "test": "ng test" } }',
    'angular.json': `// The shop\n${JSON.stringify({ version: 1, cli: { analytics: false }, projects: { shop } })}`,
    'tsconfig.spec.json': JSON.stringify({ compilerOptions, include: ['src/**/*.ts'] }),
    'e2e/other.spec.ts': "throw new Error('not for this builder');",
    'src/settings.ts': "export const settings = { unit: 'kg' };",
  };
}

const VITEST = workspace({ builder: '@angular/build:unit-test' });
const spec = (body: string) => `import { settings } from './settings';\n${body}\n`;

describe('ng test', () => {
  it('is bisected across files, which share their modules', async () => {
    const sources = {
      'src/a.spec.ts': spec(
        "it('polluter', () => { settings.unit = 'lb'; });\nit('bystander', () => { /* larger files go first */ });",
      ),
      'src/b.spec.ts': spec("it('victim', () => expect(settings.unit).toBe('kg'));"),
    };
    const root = createProject({ ...VITEST, ...sources }, toolchain('angular'));
    const { stories, finding } = await reportOf(root, ['--no-explain'], { env: { VITEST_MAX_WORKERS: '1' } });
    expect(stories).toEqual(['victim: polluted polluter']);
    expect([finding.victim.line, finding.reproduce?.command]).toEqual([2, expect.stringContaining('npx ng test')]);
  });

  it("shuffles with Vitest's seed", async () => {
    const titles = [...'abcdef'];
    const sources = { ...VITEST, 'src/a.spec.ts': titles.map((title) => `it('${title}', () => {});`).join('\n') };
    const run = await (await openProject(vitest, sources, { modules: toolchain('angular') })).run({ seed: 45514 });
    expect([run.seed, outcomes(run).sort()], run.output).toEqual([45514, titles]);
    expect(outcomes(run)).not.toEqual(titles);
  });

  it.each([
    { builder: '@angular-devkit/build-angular:karma' },
    { builder: '@angular/build:unit-test', options: { runner: 'karma' } },
  ])('is refused where it runs Karma: %j', async (test) => {
    const { exitCode, stderr } = await mtbisect(createProject(workspace(test)), []);
    expect([exitCode, stderr]).toEqual([2, expect.stringMatching(/runs Karma.*Vitest builder/s)]);
  });
});
