// The project's files, as far as a patch is concerned with them.

import { realpathSync } from 'node:fs';
import path from 'node:path';
import { type Action, patchOf } from '../../mending/actions.js';
import { diffOf } from '../../mending/diff.js';
import { type Place, placeAt } from '../../mending/places.js';
import { openProject, readText } from '../../mending/project.js';
import type { Project } from '../../mending/syntax.js';
import { blocksIn } from '../../mending/tree.js';
import type { PatchedFiles } from '../../model/fix.js';
import type { Suspect } from '../../model/suspect.js';
import { shownPath } from '../../project/open-project.js';
import { looksLikeTest } from '../../project/test-files.js';
import type { TestInfo } from '../../protocol/job.cjs';
import { homeFolder } from '../../system/cache-folder.js';
import { orElse } from '../../system/or-else.js';
import { askProgram } from '../../system/programs.js';
import { looksRandom } from '../../text/randomness.js';
import { credentialsIn, environmentSecrets, maskKnown, maskSecrets, SHORTEST_SECRET } from '../../text/secrets.js';
import type { Tools } from '../lab/tools.js';

type BenchTools = Pick<Tools, 'open' | 'sandbox'>;

export class Workbench {
  /** The values that the looks have shown to be secrets. */
  readonly secrets = new Set<string>();
  /** The files in which the runner has found tests. */
  readonly testFiles = new Set<string>();
  /** Undefined until that has been in doubt. */
  reachesWarmProcess: boolean | undefined;
  private readonly editable = new Map<string, boolean>();

  private constructor(
    private readonly tools: BenchTools,
    readonly project: Project,
  ) {}

  static async open(tools: BenchTools): Promise<Workbench> {
    const { project, runner } = tools.open;
    const read = (file: string): string | undefined => readText(path.resolve(project.root, file));
    return new Workbench(tools, await openProject(read, runner.extensions, runner.advice?.idiom ?? {}));
  }

  /** Test code that the user has written, and that `git apply` reaches from where they stand. */
  mayEdit(file: string): boolean {
    const { open, sandbox } = this.tools;
    const own = path.join(sandbox.top, path.relative(sandbox.main.top, open.project.root), file);
    const isFit = (): boolean =>
      (this.testFiles.has(file) || looksLikeTest(file) || path.basename(file) === 'conftest.py') &&
      !/^\.\.\/|(?:^|\/)node_modules\//.test(shownPath(open, file)) &&
      orElse(() => realpathSync(own), '') === own &&
      this.project.source(file)?.text === (readText(own) ?? null) &&
      // What Git ignores is built from other files.
      askProgram(['git', 'check-ignore', '-q', '--', own], { cwd: path.dirname(own) }).failure !== undefined;
    return this.editable.get(file) ?? (this.editable.set(file, isFit()).get(file) as boolean);
  }

  placeAt({ file, line }: { file: string; line?: number }): Place | undefined {
    const source = this.project.source(file);
    return source && line !== undefined ? placeAt(source, line) : undefined;
  }

  /** A test that its file does not declare itself, as one that a class inherits, has no place. */
  placeOfTest({ file, line, name }: TestInfo): Place | undefined {
    const source = this.project.source(file);
    const own = this.placeAt({ file, line });
    if (!source || own?.owner.kind === 'test') return own;
    const title = name.at(-1)?.replace(/\[.*\]$/s, '') ?? '';
    const named = blocksIn(source).find(
      ({ kind, node, body }) => kind === 'test' && source.text.slice(node.startIndex, body?.startIndex).includes(title),
    );
    return named ? placeAt(source, named.node.startPosition.row + 1) : own;
  }

  placeOf(suspect: Suspect): Place | undefined {
    if (suspect.kind === 'load') return this.placeAt({ file: suspect.file, line: 1 });
    const hook =
      suspect.kind === 'hook'
        ? suspect.test.groupHooks?.findLast(({ line, definition }) => line ?? definition?.source)
        : undefined;
    return hook
      ? this.placeAt(hook.definition?.source ?? { file: suspect.file, line: hook.line })
      : this.placeOfTest(suspect.test);
  }

  /** Undefined for actions that get in each other's way, or that reach beyond the tests. */
  patchOf(actions: Action[]): PatchedFiles | undefined {
    const patch = patchOf(actions, this.project.idiom);
    return patch && Object.keys(patch).every((file) => this.mayEdit(file)) ? patch : undefined;
  }

  diffOf(patch: PatchedFiles): string {
    const secrets = [...environmentSecrets(), ...this.secrets];
    return Object.keys(patch)
      .sort()
      .map((file) =>
        diffOf(shownPath(this.tools.open, file), this.project.source(file)?.text ?? '', patch[file] ?? '', secrets),
      )
      .join('');
  }

  /** Whether the patch would add a path of this machine, or show a secret, if only in a line beside a change. */
  givesAway(patch: PatchedFiles): boolean {
    const diff = this.diffOf(patch);
    const textsOf = (mark: string): string[] =>
      diff.split('\n').flatMap((line) => (line.startsWith(mark) ? line.slice(1).trim() : []));
    const moved = new Set(textsOf('-'));
    const added = textsOf('+')
      .filter((line) => !moved.has(line))
      .join('\n');
    const folders = [this.tools.sandbox.top, this.tools.sandbox.main.top, `${homeFolder()}/`];
    return (
      maskKnown(diff) !== diff ||
      [...this.secrets, ...credentialsIn(diff).filter(looksRandom)].some(
        (secret) => secret.length >= SHORTEST_SECRET && diff.includes(secret),
      ) ||
      folders.some((folder) => folder.length > 2 && added.includes(folder))
    );
  }

  masked(text: string): string {
    return maskSecrets(text, [...environmentSecrets(), ...this.secrets]);
  }
}
