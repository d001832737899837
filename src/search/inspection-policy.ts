// What the agents of all languages may spend on an inspection, where its stretch lies, and what they may undo.
import type {
  ChangesRules,
  Cue,
  Inspection,
  NearRules,
  RuledInspection,
  Step,
  StretchInspection,
  StretchRules,
} from '../protocol/job.cjs';

/** The check after each test of a whole suite. Its results only order the search, so it may miss much. */
const CHANGES: ChangesRules = {
  /** Settings lie within a few levels of an export. More objects could be compared too seldom to single out a test. */
  walk: { objects: 20_000, levels: 5, seconds: 0.25 },
  /** Too little to notice in a slow suite. */
  shareOfTime: 0.03,
  /** Enough to compare the environment and the globals after each test, however fast the tests are. */
  secondsForEachTest: 0.0006,
  /** Lets a small suite have all its state compared after each test. No more than this is ever saved up. */
  headStartSeconds: 0.04,
  /** A change that could come from more tests than this would not narrow the search. */
  mostTestsForOneChange: 50,
  /** For each test. A guess is ranked by its best label, and each label is stored in the journal. */
  mostLabels: 20,
  /** An object with more members is a table of data, which would use up the time of all others. */
  mostMembers: 1000,
  /** A collection that leaks nearly always changes its size, so only its start is compared. */
  mostItems: 50,
};

/** These only bound a cost. Together they fit in the minute that is added to the time limit of a leak probe. */
const LOOK = {
  /** A million objects fit in Node's default heap. Only a linked list goes deeper than 200 levels. */
  walk: { objects: 1_000_000, levels: 200, seconds: 25 },
  /** Halving more than this would take most of an explanation's probes. */
  mostChanges: 10_000,
  /** Keeps a line of the events to a few megabytes. */
  changesPerEvent: 1000,
};

/** Most leaks lie this near, and the whole look follows if this one is not enough. So these need only be cheap. */
export const NEAR_LOOK: NearRules = {
  /** Deeper than this lie the insides of a framework, such as its tree of components. */
  walk: { objects: 50_000, levels: 8, seconds: 5 },
  /** Enough for the settings that the imported packages export. */
  farObjects: 2000,
  bound: 'the state near the project',
};

/** Each statement has its own count of hits, or a long loop would use up the time for the statements after it. */
const TRACE = {
  inTests: { seconds: 20, hits: 200 },
  /** Other files matter only while no test file is on the stack: as they load, in a setup file, or in a handler. */
  inAllModules: { seconds: 1.5, hits: 3 },
  /** The modules that name the state are few, so each gets more. */
  inNamedModules: { seconds: 5, hits: 20 },
};

/** Distance 2 is for changes whose undoing can break the victim by itself, such as dropping a loaded module. */
const FARTHEST_UNDONE = 1;

/** A package's change is tried before the project's own only if it scores this much more than each of them. */
export const LEAD_OF_A_PACKAGE = 0.5;

function beginningsOf({ stretch: { kind, test }, victim }: StretchInspection): Cue[] {
  if (kind === 'load') return [{ at: 'load', of: test }];
  if (kind === 'test') return [{ at: 'start', of: test }];
  // The hooks of a group that holds the victim are its own set-up. If all groups do, the stretch is empty.
  const allHoldVictim =
    victim?.file === test.file && test.name.slice(0, -1).every((one, at) => one === victim.name[at]);
  const ownGroup: Cue = { at: 'enter', of: test, notOf: victim };
  return allHoldVictim ? [ownGroup, { at: 'start', of: victim }] : [ownGroup];
}

function endsOf({ stretch: { kind, test, until } }: StretchInspection): Cue[] {
  if (until) {
    return [
      { at: 'load', of: until, notOf: test },
      { at: 'enter', of: until },
      { at: 'start', of: until },
    ];
  }
  if (kind === 'test') return [{ at: 'end', of: test }];
  const movingOn: Cue[] = [{ at: 'load', notOf: test }, { at: 'start' }, { at: 'close' }];
  return kind === 'hook'
    ? [...movingOn, { at: 'enter', notOf: test }]
    : [...movingOn, { at: 'loaded' }, { at: 'enter' }];
}

function stretchRules(inspection: StretchInspection, steps: Step[]): StretchRules {
  const { stretch, victim } = inspection;
  const isNaming = inspection.task === 'trace' && inspection.naming !== undefined;
  // Whatever else happens, nothing that the victim does is undone.
  const atVictim: Cue[] = victim ? [{ at: 'start', of: victim, notOf: stretch.test }] : [];
  return {
    begins: beginningsOf(inspection),
    ends: [...endsOf(inspection), ...atVictim],
    // Teardown that comes after the last test may remove whatever folder or database the undone state points at.
    redoes: steps.slice(-1).map((last) => ({ at: 'end', of: last })),
    farthestUndone: FARTHEST_UNDONE,
    ...LOOK,
    near: NEAR_LOOK,
    trace: { inTests: TRACE.inTests, elsewhere: isNaming ? TRACE.inNamedModules : TRACE.inAllModules },
  };
}

/** `steps` are those of the plan that is inspected. */
export function withRules(inspection: Inspection, steps: Step[]): RuledInspection {
  if (inspection.task === 'changes') return { ...inspection, rules: CHANGES };
  return { ...inspection, rules: stretchRules(inspection, steps) };
}
