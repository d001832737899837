import { expect, it } from 'vitest';
import { type Failure, failureKey } from '../../../../src/model/failure.js';
import type { Leak } from '../../../../src/model/leak.js';
import { findingOf } from '../../../../src/workflows/findings/findings.js';
import { inViewOfServers } from '../../../../src/workflows/findings/servers.js';
import { breaksOn, sets, simulatedProject } from '../../../support/simulated-project.js';

const leak = (path: string, proven: boolean): Leak => ({ id: path, kind: 'global', path, proven });

it('takes for each victim its own evidence and the last look at it, and masks what any look has learnt', async () => {
  const suite = { 'a/polluter': sets({ tax: '1' }), 'a/first': breaksOn('tax'), 'a/second': () => 'got opensesame' };
  const { tools, investigateFirst } = simulatedProject(suite);
  const { investigation, failure, others } = await investigateFirst();
  const [first = '', second = ''] = [failure, ...others].map(failureKey);
  const evidence = { withCulprits: { runs: 9, failed: 9 }, alone: { runs: 9, failed: 0 } };
  const cause = {
    investigation,
    groups: [{ victims: others, evidence, otherValues: new Set(others) }],
    explanations: [
      {
        victim: first,
        notes: [],
        secrets: ['opensesame'],
        leaks: new Map([
          [first, [leak('tax', true)]],
          [second, [leak('tax', false)]],
        ]),
      },
      {
        victim: second,
        notes: [{ code: 'leak-not-minimal' } as const],
        secrets: [],
        leaks: new Map([[second, [leak('user', true)]]]),
      },
    ],
  };
  expect(findingOf(tools, cause, failure)).toMatchObject({
    failure: 'tax is set',
    leaks: [{ path: 'tax' }],
    notes: [],
  });
  expect(findingOf(tools, cause, others[0] as Failure)).toMatchObject({
    verdict: 'polluted',
    culprits: [{ name: ['polluter'] }],
    failure: 'got [masked]',
    evidence,
    leaks: [{ path: 'user', proven: true }],
    notes: [{ code: 'values-ignored' }, { code: 'leak-not-minimal' }],
  });
});

it('does not call a test broken that has reached a service which is not watched', async () => {
  const { tools, investigateFirst } = simulatedProject({ 'a/victim': () => 'wrong' });
  const { investigation, failure, waiting } = await investigateFirst();
  const draft = findingOf(tools, { investigation, groups: [], explanations: [] }, failure);
  expect(inViewOfServers(tools, waiting.history, failure, draft, [])).toBe(draft);

  waiting.history.run.services = [{ lane: 'main', place: '127.0.0.1:9200', port: 9200 }];
  expect(inViewOfServers(tools, waiting.history, failure, draft, [])).toMatchObject({
    verdict: 'inconclusive',
    notes: [{ code: 'service-unseen', services: [{ usually: 'Elasticsearch' }] }],
  });
  expect(draft.verdict).toBe('fails-alone');
});
