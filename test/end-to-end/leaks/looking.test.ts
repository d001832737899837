import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { outcomes } from '../../support/jobs.js';
import { FIRST_LINE, openLab, SETUPS, undoing } from './lab.js';

describe('looking', () => {
  it('calls no getter and no proxy trap, and survives cycles', async () => {
    const { victim, inspect, compare } = await openLab(SETUPS.jasmine, {
      onLoad: 'let touched = 0; const traps = new Proxy({}, { get: () => () => { touched += 1; } });',
      polluter: [
        'const loop = { get price() { return (touched += 1); }, proxy: new Proxy({}, traps) }; loop.self = loop;',
        'loop.child = Object.create(new Proxy({}, traps)); loop.call = new Proxy(() => {}, traps);',
        'loop.list = [loop, new Map([[loop, loop]])]; Object.defineProperty(loop.list, 0, { get: () => ++touched });',
        'globalThis.loop = app.settings.loop = loop;',
      ],
      victim: ['touched === 0'],
    });
    const { dirty, found } = await compare();
    const states = undoing(found);
    const others = [await inspect({ task: 'changes' }), await inspect({ task: 'trace', victim, states })];

    expect(found.map(({ label }) => label)).toEqual(['settings.loop in lib/app.js', 'globalThis.loop']);
    for (const run of [dirty, ...others]) expect(outcomes(run), run.output).toEqual(['polluter', 'victim']);
  });

  it('works while the built-ins that it needs are patched', async () => {
    const patched = [
      'Object.getOwnPropertyNames',
      'Array.prototype.flatMap',
      'Reflect.defineProperty',
      'fs.readdirSync',
    ];
    const { victim, inspect, compare } = await openLab(SETUPS.jasmine, {
      polluter: patched.map((member) => `${member} = () => { throw new Error('patched'); };`),
      victim: patched.map((member) => `!String(${member}).includes('patched')`),
    });
    const { found } = await compare();

    expect(found.map(({ label }) => label).sort()).toEqual(patched.sort());
    expect(outcomes(await inspect({ task: 'undo', victim, states: undoing(found) }))).toEqual(['polluter', 'victim']);
  });

  it('sees a difference beyond the end of a long value', async () => {
    const { compare } = await openLab(SETUPS.jasmine, {
      onLoad: "globalThis.page = 'word '.repeat(1000) + 'a';",
      polluter: ["globalThis.page = 'word '.repeat(1000) + 'b';"],
      victim: [],
    });
    const { found } = await compare();

    expect(found.map(({ label }) => label)).toEqual(['globalThis.page']);
    expect(found[0]?.dirty?.value.length).toBeLessThan(1100);
  });
});

describe('undoing', () => {
  it('leaves alone a file that this process did not make', async () => {
    const { root, victim, inspect } = await openLab(SETUPS.jasmine, {
      polluter: [],
      victim: [],
      files: { 'notes.txt': 'mine' },
    });
    const { state } = await inspect({ task: 'snapshot', victim });
    const id = state.find(({ label }) => label === 'notes.txt')?.id ?? '';
    const { undone } = await inspect({ task: 'undo', victim, states: [{ id }] });

    expect([id, undone]).toEqual([expect.stringContaining('notes.txt'), []]);
    expect(fs.readFileSync(path.join(root, 'notes.txt'), 'utf8')).toBe('mine');
  });

  it.each(['jasmine', 'bun'] as const)('on %s, restores what a file changed as it loaded', async (name) => {
    const setup = SETUPS[name];
    const { victim, inspect } = await openLab(setup, {
      onLoad: "app.settings.tags.push('sale');",
      polluter: [],
      victim: ['app.settings.tags.length === 1'],
    });
    const { state } = await inspect({ task: 'snapshot', victim });
    const dirty = state.filter(({ label }) => label === 'settings.tags in lib/app.js');
    const states = dirty.map((entry) => ({ id: entry.id, clean: { ...entry, value: "['new']" } }));

    expect(outcomes(await inspect({ task: 'undo', victim, states }))).toEqual(['polluter', 'victim']);
    expect((await inspect({ task: 'trace', victim, states })).wrote).toMatchObject([
      { file: setup.file, line: FIRST_LINE - 2 },
    ]);
  });
});

describe('Vitest', () => {
  it.each(['threads', 'vmThreads'])('proves a variable and a mocked module in the pool %s', async (pool) => {
    const { victim, inspect, compare } = await openLab(
      { ...SETUPS.vitest, header: "import { it, vi } from 'vitest'; import { rate } from '../lib/rate.js';" },
      {
        onLoad: "vi.mock('../lib/rate.js', () => ({ rate: vi.fn(() => 1) }));",
        polluter: ["app.setCurrency('EUR');", 'rate.mockReturnValue(0);'],
        victim: ["app.state().currency === 'USD'", 'rate() === 1'],
        files: {
          'lib/rate.js': 'export const rate = 2;',
          'vitest.config.js': `export default { test: { pool: '${pool}' } };`,
        },
      },
    );
    const { found } = await compare();

    expect(found.map(({ label }) => label).sort()).toEqual([
      'calls in lib/app.js',
      'currency in lib/app.js',
      'rate in lib/rate.js(mocked)',
    ]);
    expect(outcomes(await inspect({ task: 'undo', victim, states: undoing(found) }))).toEqual(['polluter', 'victim']);
  });
});
