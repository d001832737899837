import { isOrderDependent } from '../../src/model/finding.js';
import type { Culprit, Finding, Report, Victim } from '../../src/report/report.js';
import type { Listed } from './data-set.js';
import type { PlainPytest } from './plain-pytest.js';

export interface Score {
  listed: number;
  reproducing: number;
  found: number;
  blames: number;
  unconfirmed: number;
  /** Blames whose own finding has a proven leak. */
  provenBlames: number;
  causes: number;
  provenCauses: number;
  /** Blames that the report says are mended, and that plain pytest finds so. */
  mended: number;
  /** Claims that it does not confirm, and tests that the patch breaks in the default order. */
  wronglyMended: number;
  /** Blames for which the data set has a patch. */
  theirPatches: number;
  seconds: number;
}

const nodeId = ({ file, name }: Victim | Culprit): string => [file, ...name].join('::');
const causeOf = ({ verdict, culprits }: Finding): string => `${verdict} by ${culprits.map(nodeId).join(' + ')}`;
const hasProof = ({ leaks }: Finding): boolean => leaks.some(({ proven }) => proven);

/** A file that is blamed for its import is collected, and none of its tests is run. */
const argumentsFor = (culprit: Culprit): string[] =>
  culprit.kind === 'load' ? [culprit.file, `--deselect=${culprit.file}`] : [nodeId(culprit)];

function describe(finding: Finding | undefined): string {
  if (!finding) return 'no finding';
  const leaks = finding.leaks.map(({ state, proven }) => `${proven ? 'proven' : 'unproven'}: ${state}`);
  const verdict = isOrderDependent(finding) ? causeOf(finding) : finding.verdict;
  return [verdict, ...leaks, ...finding.notes].join('\n    ');
}

/** The listed victims that plain pytest confirms with at least one of their listed culprits. */
async function stillReproducing(listed: Listed[], pytest: PlainPytest): Promise<string[]> {
  const victims: string[] = [];
  for (const { victim, verdict, culprits } of listed) {
    for (const culprit of culprits) {
      if (!(await pytest.confirms(verdict, [culprit], victim))) continue;
      victims.push(victim);
      break;
    }
  }
  return victims;
}

/** A victim is found if plain pytest confirms its culprits, which need not be the listed ones. */
export async function score(
  listed: Listed[],
  { findings, cost, patch }: Report,
  pytest: PlainPytest,
): Promise<{ score: Score; misses: string[] }> {
  const reproducing = await stillReproducing(listed, pytest);
  const blames = findings.filter(isOrderDependent);
  const unconfirmed: Finding[] = [];
  for (const blame of blames) {
    const verdict = blame.verdict === 'brittle' ? 'brittle' : 'polluted';
    if (!(await pytest.confirms(verdict, blame.culprits.flatMap(argumentsFor), nodeId(blame.victim))))
      unconfirmed.push(blame);
  }
  const found = new Set(blames.filter((blame) => !unconfirmed.includes(blame)).map(({ victim }) => nodeId(victim)));
  const missed = reproducing.filter((victim) => !found.has(victim));
  const causes = [...new Set(blames.map(causeOf))].map((cause) => blames.filter((blame) => causeOf(blame) === cause));
  const unproven = causes.filter((cause) => !cause.some(hasProof));
  const wrong = patch ? await pytest.brokenBy(patch.diff) : [];
  const claimed = blames.filter(({ fix }) => fix?.mended);
  let mended = 0;
  for (const { victim, culprits, otherCulprits = [] } of claimed) {
    let holds = true;
    for (const set of [culprits, ...otherCulprits])
      holds &&= await pytest.isMended(patch?.diff ?? '', set.flatMap(argumentsFor), nodeId(victim));
    if (holds) mended += 1;
    else wrong.push(nodeId(victim));
  }
  const findingOf = (id: string): Finding | undefined => findings.find(({ victim }) => nodeId(victim) === id);
  return {
    score: {
      listed: listed.length,
      reproducing: reproducing.length,
      found: reproducing.length - missed.length,
      blames: blames.length,
      unconfirmed: unconfirmed.length,
      provenBlames: blames.filter(hasProof).length,
      causes: causes.length,
      provenCauses: causes.length - unproven.length,
      mended,
      wronglyMended: wrong.length,
      theirPatches: listed.filter(
        ({ victim, isPatched }) => isPatched && blames.some((blame) => nodeId(blame.victim) === victim),
      ).length,
      seconds: cost.seconds,
    },
    misses: [
      ...wrong.map((test) => `fails with the patch: ${test}`),
      ...missed.map((victim) => `not found: ${victim}: ${describe(findingOf(victim))}`),
      ...unconfirmed.map((blame) => `not confirmed: ${nodeId(blame.victim)}: ${describe(blame)}`),
      ...unproven.flatMap(([first]) => (first ? `no proven leak: ${nodeId(first.victim)}: ${describe(first)}` : [])),
    ],
  };
}
