import { expect, it } from 'vitest';
import { failuresAndCrashOf } from '../../src/model/failure.js';
import { mocha } from './dialects/mocha.js';
import { rig } from './rig.js';

it("does not take Mocha's count of failures for a fatal signal", async () => {
  const tests = Array.from({ length: 137 }, (_, at) => ({ title: `wrong ${at}`, action: 'fail' as const }));
  const { run } = await rig(mocha, [{ group: 'cart', tests }]);
  const result = await run({});
  expect(result.exit.code).toBe(137);
  expect(failuresAndCrashOf(result)).toHaveLength(137);
});
