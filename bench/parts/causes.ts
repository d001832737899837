// Whole diagnoses of suites in which one leak may break many tests. These are short and need the processor, so the
// tools take turns.
import { isOrderDependent } from '../../src/model/finding.js';
import type { Report } from '../../src/report/report.js';
import { packageFile } from '../../src/system/package-files.js';
import { opaque, PACES, VISIBLE } from '../cells.js';
import { commitOf, REAL_SUITES, type RealSuite } from '../real-suites.js';
import { dialects } from '../suites/dialects.js';
import { type Fault, place } from '../suites/placement.js';
import { type Project, type Shape, withProject } from '../suites/project.js';
import { timed } from '../timed.js';
import { mtbisect, mtbisectCommand, tools } from '../tools.js';
import type { Settings } from './settings.js';

/** One turn of each tool. The times are in seconds. */
export interface Round {
  plain: number;
  peer?: number;
  mtbisect: number;
  probes: number;
  /** Only a generated suite counts them. */
  boots?: number;
  failed: number;
  /** The failures that were traced to their culprits. */
  traced: number;
}

export interface CauseResult {
  commit: string;
  rounds: Round[];
}

const QUICK: Shape = { runner: 'rspec', size: 220, testMs: 0, bootMs: 600 };
const SLOW_BOOT: Shape = { runner: 'rspec', size: 1000, ...PACES.boot };
const INSTANT: Shape = { runner: 'rspec', size: 1000, ...PACES.instant };

const GENERATED: Record<string, [Shape, Fault]> = {
  '17-victims/visible': [QUICK, { ...VISIBLE, victims: 17 }],
  '17-victims/opaque': [QUICK, { ...opaque(1), victims: 17 }],
  'slow-boot/visible': [SLOW_BOOT, VISIBLE],
  'slow-boot/opaque': [SLOW_BOOT, opaque(1)],
  '1-victim': [INSTANT, VISIBLE],
  '300-victims': [INSTANT, { ...VISIBLE, victims: 300 }],
};

type Place = Pick<Project, 'root' | 'env'>;

async function diagnose(command: string[], where: Place): Promise<Omit<Round, 'plain'> & { stdout: string }> {
  const { seconds, stdout, stderr } = await timed(command, where);
  if (!stdout) throw new Error(`mtbisect gave no report.\n${stderr}`);
  const { cost, findings }: Report = JSON.parse(stdout);
  const traced = findings.filter(isOrderDependent).length;
  return { mtbisect: seconds, probes: cost.probes, failed: findings.length, traced, stdout };
}

async function peerSeconds(command: string[], where: Place): Promise<number> {
  const { seconds, stdout } = await timed(command, where);
  if (!stdout.includes('The minimal reproduction command is:')) throw new Error(`The peer gave no answer.\n${stdout}`);
  return seconds;
}

async function generatedRound(shape: Shape, fault: Fault): Promise<Round> {
  const plant = await place(shape, fault, 0);
  return withProject(shape, plant, async (project) => {
    const { stdout, ...ours } = await diagnose(mtbisect(shape.runner, '--no-explain'), project);
    const { boots } = project.trace();
    if (tools.mtbisect.answer(stdout).some((test) => !plant.culprits.includes(test)))
      throw new Error(`mtbisect blamed an innocent test.\n${stdout}`);
    const task = { victim: plant.victim, checkout: {} };
    const peer = await peerSeconds(tools['rspec --bisect'].command(shape.runner, project.files, task), project);
    const { seconds: plain } = await timed(dialects[shape.runner].plain(project.files), project);
    return { ...ours, boots, peer, plain };
  });
}

async function realRound({ commit, seed, plain, peer }: RealSuite, root: string): Promise<Round> {
  if (commitOf(root) !== commit) throw new Error(`${root} is not at commit ${commit}.`);
  const where = { root, env: {} };
  const { seconds } = await timed(plain, where);
  const { stdout: _, ...ours } = await diagnose(mtbisectCommand('--seed', `${seed}`, '--no-explain'), where);
  return { ...ours, plain: seconds, peer: peer && (await peerSeconds(peer, where)) };
}

export async function measureCauses(
  { only, placements, checkout }: Settings,
  keep: (name: string, result: CauseResult) => void,
): Promise<void> {
  const suites = new Map<string, () => Promise<Round>>();
  for (const [name, [shape, fault]] of Object.entries(GENERATED)) suites.set(name, () => generatedRound(shape, fault));
  for (const [name, suite] of Object.entries(REAL_SUITES)) {
    const root = checkout[name];
    if (root) suites.set(name, () => realRound(suite, root));
    else console.error(`${name} is left out, as --checkout does not name it.`);
  }
  for (const [name, measure] of [...suites].filter(([name]) => only.test(name))) {
    const rounds: Round[] = [];
    while (rounds.length < placements) {
      rounds.push(await measure());
      console.error(`${name}: ${JSON.stringify(rounds.at(-1))}`);
      keep(name, { commit: commitOf(packageFile('.')), rounds });
    }
  }
}
