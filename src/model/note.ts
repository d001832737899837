import type { FileOrder } from './file-order.js';
import type { Refusal } from './server-use.js';
import type { UnclearReason } from './victim-result.js';

/** What a CI log, a JUnit file or a recording has given. */
export interface SourceSummary {
  kind: 'log' | 'JUnit file' | 'recording';
  runner?: string;
  /** The package that it ran in, from where the user stands. */
  folder?: string;
  seed?: number;
  files: number;
  failed: number;
  /** How many tests it shows the order of. */
  ordered: number;
}

/** Why a run of CI is not worked on. */
export type PassedOver = 'green' | 'repeated' | 'elsewhere' | 'too-many';

/** An order in which a victim that fails alone might pass, by what runs before it. */
export type OtherOrder =
  'first-run' | 'own-file' | 'later-tests' | 'declared' | 'reversed' | 'shuffled' | 'all-others' | 'all-files';

/** A test, or a hook beside it, that commits to a table or key. */
export interface Writer {
  name: string[];
  inHook?: boolean;
  entry: string;
  file: string;
  line?: number;
}

/** Why the tests run in the project itself. */
export type InPlaceReason =
  | { why: 'asked' | 'no-copy' | 'fails-in-copy' }
  /** This file was loaded from the project, and not from its copy. */
  | { why: 'leaves-copy'; file: string };

/** A file that every probe loads, and what in it chooses a folder or a server. */
export interface KeptLoad {
  file: string;
  reason: string;
}

/** Something that the user should know. report/notes.ts has the words for each. */
export type Note =
  // About the whole run
  | ({ code: 'taken-from' } & SourceSummary)
  | { code: 'runs-passed-over'; why: PassedOver; runs: string[] }
  | { code: 'not-in-checkout'; what: 'file' | 'test'; names: string[] }
  | { code: 'script-used'; script: string; line: string; whole: boolean; more: boolean }
  | { code: 'files-taken'; taken: string[]; of: number; unread: string[] }
  | { code: 'as-recorded'; folder: string; flags: string; withoutScript: boolean }
  | { code: 'flags-refused'; flags: string[] }
  | { code: 'script-not-used'; line: string; runner: string }
  | { code: 'prepared'; lines: string[] }
  | { code: 'prepared-nothing'; lines: string[] }
  | { code: 'preparation-failed'; line: string; words: string }
  | { code: 'fails-only-alone' }
  | { code: 'own-file-only' }
  | { code: 'run-left-out'; folder: string; cause: string }
  | { code: 'tasks-left-out'; tasks: string[] }
  | { code: 'packages-not-reached'; folders: string[] }
  | { code: 'leak-of-baseline' }
  | { code: 'call-did-not-start'; cause: string }
  | { code: 'not-installed' }
  | { code: 'leading-zero'; seedText: string }
  | { code: 'other-file-order'; kind: FileOrder['kind'] }
  | { code: 'file-orders-tried'; kinds: FileOrder['kind'][] }
  | { code: 'command-failed-without-failure' }
  | { code: 'try-other-orders'; hasSeed: boolean }
  | { code: 'differences-from-ci' }
  | { code: 'how-to-match-ci' }
  | { code: 'no-test-file-changed' }
  | { code: 'other-failures'; names: string[] }
  | { code: 'never-ran'; tests: number; files: number; names: string[]; hasExited: boolean }
  | { code: 'in-browser'; files: string[] }
  | { code: 'failures-unread'; count: number; isGarbled: boolean }
  | { code: 'order-not-stored' }
  | { code: 'order-ran-no-test' }
  // About the sandbox
  | { code: 'ran-in-place'; reason: InPlaceReason; obstacle?: string }
  | { code: 'too-large-to-copy'; names: string[] }
  | { code: 'changes-left-alone'; names: string[]; keptIn?: string }
  | { code: 'loads-kept'; loads: KeptLoad[] }
  | { code: 'loads-unproven'; loads: KeptLoad[] }
  | { code: 'command-in-sandbox'; names: string[] }
  | { code: 'leak-not-undone' }
  // About database servers
  | { code: 'server-left-changed'; title: string; at: string; command: string }
  | { code: 'server-not-put-back'; cause: string; nextStep: string }
  | { code: 'server-not-restored'; title: string; url: string; entries: string[]; refusal: Refusal }
  | { code: 'schema-changed'; title: string; tables: string[]; moved?: 'at start' | 'after the run'; file?: string }
  | { code: 'server-given-up'; title: string; url: string; refusal: Refusal & { detail: string }; command?: string }
  | { code: 'counters-not-put-back'; title: string; names: string[] }
  | { code: 'database-kept-away'; title: string }
  | { code: 'views-not-put-back'; title: string; views: string[] }
  | { code: 'server-may-be-spoilt'; title: string; writers: Writer[]; more: number; restored: boolean }
  | { code: 'service-unseen'; services: { place: string; usually?: string }[] }
  | { code: 'command-needs-clean-server'; title: string }
  | { code: 'command-needs-reset'; command: string }
  // About a victim that was not diagnosed
  | { code: 'passed-in-order'; runs: number }
  | { code: 'did-not-run' }
  | { code: 'stopped' }
  // About how a diagnosis was reached
  | { code: 'state-in-temp-folder'; names: string[] }
  | { code: 'state-in-home-folder'; names: string[] }
  | { code: 'state-in-project-files'; files: string[]; wasLeft?: boolean }
  | { code: 'secret-masked' }
  | { code: 'values-ignored' }
  | { code: 'found-with-one-job' }
  | { code: 'failed-differently-at-first'; message: string; comparedWith: string }
  | { code: 'unclear-probes'; reason: UnclearReason }
  | { code: 'other-failure-in-probes'; message: string; comparedWith: string }
  // About a verdict
  | { code: 'pollution-intermittent' }
  | { code: 'also-flaky-alone' }
  | { code: 'no-order-passes'; tried: OtherOrder[] }
  | { code: 'fails-otherwise-alone'; message: string; comparedWith: string }
  | { code: 'also-needs' }
  | { code: 'crash-outside-tests' }
  | { code: 'may-need-reset' }
  | { code: 'fails-only-under-us'; command: string }
  | { code: 'only-run-under-agent' }
  | { code: 'no-further-polluter'; newlyFailing: string[] }
  | { code: 'fails-without-culprits' }
  | { code: 'not-run-without-culprits' }
  | { code: 'only-time-passes'; ms: number }
  | { code: 'fails-after-any-wait'; ms: number }
  | { code: 'error-lands-anywhere' }
  | { code: 'flaky-advice' }
  | { code: 'race-advice' }
  | { code: 'stuck' }
  | { code: 'unreliable' }
  // About the leak
  | { code: 'looking-failed'; reason: string; isProven?: boolean }
  | { code: 'looking-stopped'; why: 'interrupted' | 'budget'; isProven?: boolean }
  | { code: 'looking-cut-short'; bounds: string[] }
  | { code: 'leak-not-found'; seen: number; undone: number; disturbed: boolean; unseen?: string }
  | { code: 'leak-not-confirmed' }
  | { code: 'leak-not-minimal' }
  | { code: 'harmless-too'; name: string[] }
  | { code: 'more-places'; count: number }
  | { code: 'cleaner'; name: string[]; file: string; line?: number };
