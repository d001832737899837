import { expect, it } from 'vitest';
import { LeakProbes } from '../../../../src/workflows/explain/leak-probes.js';
import { StretchLab } from '../../../../src/workflows/explain/stretch-lab.js';
import { breaksOn, sets, simulatedProject } from '../../../support/simulated-project.js';

it("looks at the victim's own changes once", async () => {
  const { runs, investigateFirst } = simulatedProject({
    'a/polluter': sets({ tax: '1', seen: '1' }),
    'a/victim': (state) => sets({ seen: '2' })(state) || breaksOn('tax')(state),
  });
  const probes = new LeakProbes((await investigateFirst()).investigation, []);
  const stretchOf = (name: string) => ({ kind: 'test' as const, test: { file: 'a', name: [name] } });
  const surveyed = { stretch: stretchOf('polluter'), survey: [] };
  const { changes } = (await probes.look(surveyed)).inspected;
  const lab = new StretchLab(probes, surveyed, stretchOf('victim'));
  const before = runs.length;

  expect(await lab.withoutVictimsOwn(changes)).toMatchObject([{ id: 'tax' }]);
  expect(await lab.withoutVictimsOwn(changes.slice(1))).toEqual([]);
  expect(runs.length - before).toBe(1);
});
