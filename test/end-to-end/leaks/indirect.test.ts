import { expect, it } from 'vitest';
import { group, mochaProject, reportOf } from '../../support/cli.js';
import { outcomes } from '../../support/jobs.js';
import { openLab, SETUPS } from './lab.js';

const ROUTES = `let orders = 0;
process.on('order', (answer) => {
  answer((orders += 1));
});
`;

it.each(['jasmine', 'jest', 'vitest'] as const)(
  'sees and undoes a variable of a module that exports no function, on %s',
  async (name) => {
    const setup = SETUPS[name];
    const { look, undo } = await openLab(setup, {
      onLoad: setup.format === 'esm' ? "import '../lib/routes.js';" : "require('../lib/routes.js');",
      polluter: ["process.emit('order', () => {});"],
      victim: ["await new Promise((done) => process.emit('order', done)) === 1"],
      files: { 'lib/routes.js': ROUTES },
    });
    const { found } = await look();
    expect(found.map(({ label }) => label)).toEqual(['orders in lib/routes.js']);
    const undone = await undo(found);
    expect(outcomes(undone), undone.output).toEqual(['polluter', 'victim']);
  },
);

it('finds the line in a handler that runs often, with no test on the stack', async () => {
  const root = mochaProject({
    'lib/queue.js': `exports.stock = { left: 5 };
const work = (job, done) => {
  if (job === 9)
    exports.stock.left = 0;
  done();
};
exports.submit = (job) => new Promise((done) => setImmediate(work, job, done));
exports.warm = () => { for (let n = 0; n < 5; n++) work(9, Object); exports.stock.left = 5; };
exports.warm();`,
    'test/shop.test.js': group(
      'shop',
      { polluter: 'return queue.submit(9);', victim: "if (!queue.stock.left) throw new Error('sold out');" },
      "const queue = require('../lib/queue.js');",
    ),
  });
  const { finding } = await reportOf(root, []);
  expect(finding.leaks).toMatchObject([{ proven: true, writtenAt: { file: 'lib/queue.js', line: 4 } }]);
});
