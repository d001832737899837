import type { FixAdvice } from '../fix-advice.js';

export const rspecAdvice: FixAdvice = {
  setup: 'a `before` hook',
  teardown: 'an `after` hook',
  groupTeardown: '`after(:context)`',
  byKind: { method: 'Stub it with `allow`, which RSpec undoes.', constant: 'Use `stub_const`, which RSpec undoes.' },
  idiom: { hasAround: true },
};
