import path from 'node:path';
import { expect, it } from 'vitest';
import { typedLine, withFinder } from '../../../src/ecosystems/node/package-manager.js';
import { tasksOf } from '../../../src/ecosystems/node/workspaces/index.js';
import { spreadOver } from '../../../src/project/spread.js';
import { temporaryFolder, writeFiles } from '../../support/project.js';

function workspace(files: Record<string, string> = {}) {
  const root = temporaryFolder();
  const manifest = (name: string) => JSON.stringify({ name, scripts: { test: 'mocha', build: 'tsc' } });
  writeFiles(root, {
    'package.json': '{ "workspaces": ["packages/*", "apps/*"] }',
    'packages/cart/package.json': manifest('@shop/cart'),
    'packages/mail/package.json': manifest('@shop/mail'),
    'apps/site/package.json': manifest('site'),
    ...files,
  });
  return root;
}

it.each([
  ['npm test --workspaces --if-present', 'cart mail site'],
  ['npm run test -w packages', 'cart mail'],
  ['npm --prefix apps/site test', 'site'],
  ['pnpm -r --workspace-concurrency 1 run test', 'cart mail site'],
  ['pnpm --filter ./packages/* --filter !mail test', 'cart'],
  ['pnpm test --filter=site', 'site'],
  ['pnpm -r run /^te/', 'cart mail site'],
  ['yarn workspaces run test', 'cart mail site'],
  ['yarn workspace @shop/cart test', 'cart'],
  ['yarn workspaces foreach -Apt --include @shop/* run test', 'cart mail'],
  ['bun run --filter * test', 'cart mail site'],
  ['bun --filter ./apps/* test', 'site'],
  ['lerna run test --ignore site --stream', 'cart mail'],
  ['yarn lerna exec --scope site -- mocha', 'site'],
  ['pnpm install', undefined],
  ['yarn test', undefined],
])('finds the packages of %s', async (line, expected) => {
  const tasks = await tasksOf(line.split(' '), workspace());
  expect(
    tasks
      ?.map(({ folder }) => path.basename(folder))
      .sort()
      .join(' '),
  ).toBe(expected);
});

it("reads pnpm's list, with its exceptions, and files that Windows has saved", async () => {
  const root = workspace({
    'pnpm-workspace.yaml': "\uFEFFpackages:\r\n  - ./packages/**\r\n  - '!**/mail'\r\n",
    'packages/cart/package.json': '\uFEFF{ "scripts": { "test": "mocha" } }',
  });
  expect((await tasksOf(['pnpm', '-r', 'test'], root))?.map(({ folder }) => path.basename(folder))).toEqual(['cart']);
});

it('builds for a test only what it needs, through a task without a script too', () => {
  const root = workspace();
  const task = (id: string, line: string, ...needs: string[]) => {
    const [folder = '', name = ''] = id.split('#');
    return { id, name, folder: path.join(root, folder), line, needs };
  };
  const tasks = [
    task('apps/site#test', 'npm test', 'packages/mail#build', 'apps/site#lint'),
    task('apps/site#lint', 'own-linter'),
    task('packages/mail#build', '', 'packages/cart#build'),
    task('packages/cart#build', 'npm run build', 'packages/mail#build'),
    task('apps/site#build', 'npm run build'),
  ];
  const { tests } = spreadOver(tasks, { line: '', env: {}, folder: root, scripts: [] }, []);
  expect(tests.flatMap(({ calls }) => calls({ hasFiles: false }))).toMatchObject([
    { preparations: [{ folder: path.join(root, 'packages/cart'), line: 'npm run build' }] },
  ]);
});

it('does not print an npx that the project refuses', () => {
  const root = workspace({
    'package.json': '{ "devEngines": { "packageManager": { "name": "yarn" } }, "scripts": { "jest": "jest" } }',
    'node_modules/.bin/jest': '',
  });
  expect(withFinder(['jest', '-i'], root, true)).toEqual(['node_modules/.bin/jest', '-i']);
});

it.each([
  ['tsc -b', 'npx tsc -b'],
  ['cp a b', 'cp a b'],
  ['A=1 tsc', `PATH="$PWD/node_modules/.bin:$PATH" sh -c 'A=1 tsc'`],
])('prints the step %s so that it works in a shell', (line, typed) => {
  expect(typedLine(line, workspace({ 'node_modules/.bin/tsc': '' }))).toBe(typed);
});
