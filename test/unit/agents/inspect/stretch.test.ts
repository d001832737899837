import { expect, it } from 'vitest';
import { isCued, type Moment } from '../../../../agents/node/inspect/moment.cjs';
import type { Stretch, StretchRules, TestId } from '../../../../src/protocol/job.cjs';
import { withRules } from '../../../../src/search/inspection-policy.js';

const file = 'shop.js';
const culprit = { file, name: ['shop', 'cart', 'adds'] };
const victim = { file, name: ['shop', 'till', 'sums'] };

const RUN: Record<string, Moment> = {
  'load other': { at: 'load', file: 'other.js' },
  'load shop': { at: 'load', file },
  loaded: { at: 'loaded', contextsOf: () => undefined },
  'enter shop': { at: 'enter', file, titles: ['shop'] },
  'enter cart': { at: 'enter', file, titles: ['shop', 'cart'] },
  'start culprit': { at: 'start', test: culprit },
  'end culprit': { at: 'end', test: culprit },
  'enter till': { at: 'enter', file, titles: ['shop', 'till'] },
  'start victim': { at: 'start', test: victim },
  'end victim': { at: 'end', test: victim },
};

const loadOf = (name: string): TestId => ({ file: name, name: [] });

it.each<[Stretch, begins: string, ends: string]>([
  [{ kind: 'test', test: culprit }, 'start culprit', 'end culprit'],
  [{ kind: 'test', test: culprit, until: victim }, 'start culprit', 'enter till'],
  [{ kind: 'hook', test: culprit }, 'enter cart', 'enter till'],
  [{ kind: 'hook', test: { file, name: ['shop', 'till', 'opens'] } }, 'start victim', 'start victim'],
  [{ kind: 'load', test: loadOf('other.js') }, 'load other', 'load shop'],
  [{ kind: 'load', test: loadOf(file) }, 'load shop', 'loaded'],
  [{ kind: 'load', test: loadOf(file), until: victim }, 'load shop', 'enter shop'],
])('the stretch %j runs from "%s" to "%s"', (stretch, begins, ends) => {
  const rules = withRules({ task: 'survey', stretch, victim }, [culprit, victim]).rules as StretchRules;
  // A step that only runs its hooks neither starts nor ends.
  const run = Object.entries(RUN).filter(([name]) => stretch.kind !== 'hook' || !name.endsWith('culprit'));
  const rest = run.slice(run.findIndex(([, moment]) => isCued(moment, rules.begins)));
  const cued = [rules.begins, rules.ends, rules.redoes].map((cues) => rest.find(([, one]) => isCued(one, cues))?.[0]);

  expect(cued).toEqual([begins, ends, 'end victim']);
});
