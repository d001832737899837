import { execa } from 'execa';
import { expect, it } from 'vitest';
import { DEBIAN_PYTEST } from '../../support/python.js';

it("passes the Python agent's unit tests", async () => {
  const [python = ''] = DEBIAN_PYTEST;
  const args = ['-B', '-m', 'unittest', 'discover', '-s', 'test/agents/python'];
  const { stderr } = await execa(python, args, { reject: false });

  expect(stderr).toMatch(/^Ran [1-9]\d* tests .*\n\nOK$/m);
});
