import type { FixAdvice } from '../fix-advice.js';

export const pytestAdvice: FixAdvice = {
  setup: 'a fixture',
  teardown: "a fixture's teardown",
  groupTeardown: 'the teardown of the same scope',
  teardownOf(culprit) {
    if (culprit.kind === 'load')
      return 'a fixture, after its `yield`, and make the change in that fixture instead of on import';
    const scopes = (culprit.test.groupHooks ?? []).flatMap(({ definition }) => definition?.scope ?? []);
    if (scopes.length === 0) return undefined;
    return 'a teardown after a `yield` in the fixture, whose scope has to end before the victim starts';
  },
  byKind: {
    env: 'Set it with `monkeypatch.setenv`, which pytest undoes.',
    cwd: 'Change it with `monkeypatch.chdir`, which pytest undoes.',
    mock: "Stop the patch in a fixture's teardown, or make it in a `with` block.",
    'time-zone': "Call `time.tzset()` again in a fixture's teardown, once `TZ` is back.",
    file: 'Write it under `tmp_path`.',
  },
};
