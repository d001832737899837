import type { FixAdvice } from '../fix-advice.js';

export const pytestAdvice: FixAdvice = {
  setup: 'a fixture',
  teardown: "a fixture's teardown",
  groupTeardown: 'the teardown of the same scope',
  byKind: {
    env: 'Set it with `monkeypatch.setenv`, which pytest undoes.',
    cwd: 'Change it with `monkeypatch.chdir`, which pytest undoes.',
    mock: "Stop the patch in a fixture's teardown, or make it in a `with` block.",
    file: 'Write it under `tmp_path`.',
  },
};
