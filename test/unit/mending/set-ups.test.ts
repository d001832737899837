import { expect, it } from 'vitest';
import { patchOf } from '../../../src/mending/actions.js';
import { placeAt } from '../../../src/mending/places.js';
import { type SetUp, setUps } from '../../../src/mending/remedies/set-ups.js';
import type { Source } from '../../../src/mending/syntax.js';
import { code, projectOf, versionsOf } from './support.js';

async function setUpsIn(runner: string, file: string, text: string, write: string) {
  const { project, placeOf } = await projectOf(runner, { [file]: text });
  const all = setUps({
    project,
    victim: placeOf('victim'),
    setters: [placeOf('setter')],
    sites: [placeOf(write)],
    isOfGroup: false,
  });
  return { all, textOf: (setUp?: SetUp) => patchOf(setUp?.actions ?? [], project.idiom)?.[file] };
}

it('starts with the proven write and what that needs, and takes no assertion', async () => {
  const { before, after } = versionsOf(code`
    |it('setter', async () => {
    |  const name = 'tea';
    |  log('adding');
    |  const added = await cart.add(name);
    |  expect(added).toBe(true);
    |});
    -it('victim', () => {
    +it('victim', async () => {
    +  const name = 'tea';
    +  await cart.add(name);
    |  expect(cart.size).toBe(1);
    |});
  `);
  const { all, textOf } = await setUpsIn('jest', 'a.test.js', before, 'cart.add');
  expect(textOf(all[0])).toBe(after);
  expect(all[1]?.code).toBe("const name = 'tea'; log('adding'); await cart.add(name);");
  expect(all[1]?.smaller().map((one) => one.code)).toEqual(["log('adding');", all[0]?.code]);
});

it('gives a test of a class its own object first', async () => {
  const text = code`
    class TestCart:
        sizes = [1]
        cart = Cart(sizes)

        def test_setter(self):
            self.cart.add("tea")

        def test_victim(self):
            assert self.cart.size == 1
  `;
  const { all } = await setUpsIn('pytest', 'test_a.py', text, 'cart.add');
  expect(all[0]?.code).toBe('self.cart = Cart(self.sizes) self.cart.add("tea")');
});

it('copies no statement that removes files', async () => {
  const text = "it('setter', () => {\n  fs.rmSync(folder);\n});\nit('victim', () => {});\n";
  expect((await setUpsIn('jest', 'a.test.js', text, 'rmSync')).all).toEqual([]);
});

it('loads what the file of a setter imports, and the file of the test does not', async () => {
  const files = {
    'b.test.js': "import { all } from './all';\nit('victim', () => {});\n",
    'a.test.js': "import { all } from './all';\nimport csv from './csv';\n",
  };
  const { project, placeOf } = await projectOf('jest', files);
  const setters = [placeAt(project.source('a.test.js') as Source, 1)];
  const all = setUps({ project, victim: placeOf('victim'), setters, sites: [], isOfGroup: false });
  expect(all.map(({ actions }) => patchOf(actions, project.idiom)?.['b.test.js'])).toEqual([
    files['b.test.js'].replace('it(', "import './csv';\nit("),
  ]);
});
