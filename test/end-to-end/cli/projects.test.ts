import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { CHECK, group, POLLUTE, paste, reportOf, TAX_FILES } from '../../support/cli.js';
import { checkout, createProject, forRegistry, temporaryFolder, writeFiles } from '../../support/project.js';

const FOUND = ['victim: polluted polluter'];
const manifest = (scripts: Record<string, string>) => ({ 'package.json': JSON.stringify({ scripts }) });
const needsZone = {
  'test/a.js': group('a', {
    polluter: POLLUTE,
    victim: `if (process.env.ZONE === 'a b' && globalThis.setUp) { ${CHECK} }`,
  }),
  'setup.js': 'globalThis.setUp = true;',
};

describe('test commands', () => {
  it("honours the test script's flags and variables, and says so", async () => {
    const root = createProject({
      ...manifest({ test: "cross-env ZONE='a b' NODE_OPTIONS=--no-warnings mocha -r ./setup.js --bail" }),
      ...needsZone,
    });
    const { stories, stderr, finding } = await reportOf(root, ['--no-explain']);
    expect(stories).toEqual(FOUND);
    expect(stderr).toContain('Using the test script: cross-env');
    expect(finding.reproduce?.command).toMatch(/^ZONE='a b' NODE_OPTIONS=--no-warnings npx mocha -r .\/setup.js /);
  });

  it('goes through a script that needs a shell, and passes on what follows --', async () => {
    const root = createProject({ ...manifest({ test: "true && ZONE='a b' mocha" }), ...needsZone });
    const { stories, finding } = await reportOf(root, [
      '--no-explain',
      '--cmd',
      'npm test --',
      '--',
      '-r',
      './setup.js',
    ]);
    expect(stories).toEqual(FOUND);
    expect((await paste(root, finding.reproduce?.command)).all).toContain('tax is set');
  });

  it('bisects the files of any other tool by exit status', async () => {
    const root = createProject({
      'checks/a.sh': ':',
      'checks/b c.sh': 'TAX=1',
      'checks/d.sh': ':',
      'checks/e.sh': '[ -z "$TAX" ] || exit 1',
      'checks/f.sh': ':',
      'run.sh': 'for file; do . "./$file"; done',
    });
    const { stories, finding } = await reportOf(root, [
      '--runner',
      'command',
      '--cmd',
      'sh run.sh {files}',
      'checks/*.sh',
    ]);
    expect(stories).toEqual(['checks/e.sh: polluted checks/b c.sh']);
    expect((await paste(root, finding.reproduce?.command)).exitCode).toBe(1);
  });
});

describe('monorepos', () => {
  const inPackage = Object.fromEntries(
    Object.entries({ ...manifest({ test: 'mocha' }), ...TAX_FILES }).map(([file, text]) => [
      `packages/my api/${file}`,
      text,
    ]),
  );

  it('works from the top of a hoisted one', async () => {
    const root = createProject({ ...manifest({ test: 'npm test --workspaces' }), ...inPackage });
    const { finding } = await reportOf(root, ['--no-explain', 'packages/my api/test']);
    expect(finding.culprits).toMatchObject([{ file: 'packages/my api/test/a.test.js', line: 3 }]);
    expect((await paste(root, finding.reproduce?.command)).all).toContain('tax is set');
  });

  it('works from a package that pnpm has laid out', async () => {
    const root = path.join(temporaryFolder(), 'shop');
    const { version } = JSON.parse(fs.readFileSync(path.join(checkout, 'node_modules/mocha/package.json'), 'utf8'));
    writeFiles(root, {
      ...inPackage,
      'package.json': '{}',
      'pnpm-workspace.yaml': 'packages: [packages/*]',
      'packages/my api/package.json': JSON.stringify({
        name: 'api',
        scripts: { test: 'true && mocha' },
        devDependencies: { mocha: version },
      }),
    });
    const bin = path.join(checkout, 'node_modules/.bin');
    await execa(path.join(bin, 'pnpm'), ['install', '--prefer-offline', '--store-dir', '../store'], {
      cwd: root,
      env: forRegistry(),
    });
    const env = { PATH: `${bin}${path.delimiter}${process.env.PATH}` };
    expect(
      (await reportOf(path.join(root, 'packages/my api'), ['--no-explain', '--cmd', 'pnpm test'], { env })).stories,
    ).toEqual(FOUND);
  });
});
