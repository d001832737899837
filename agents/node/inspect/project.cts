import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Job } from '../../../src/protocol/job.cjs';

export interface Site {
  /** Relative to the root, with `/`. */
  file: string;
  line: number;
}

const PACKAGES = '/node_modules/';
const PACKAGE = /^(?:@[^/]+\/)?[^/]+/;
const TEST_TOOL =
  /^(?:@(?:jest|vitest|sinonjs|babel)\/.*|(?:jest|jasmine|vite)(?:-.*)?|vitest|mocha|expect|sinon|tsx|ts-node|jsdom|happy-dom|tinyspy|tinypool|esbuild|source-map-support|mtbisect)$/;
const FRAME = /(?:\(|at (?:async )?)((?:file:\/\/|\/|[A-Za-z]:\\).*?):(\d+)(?::\d+)?\)?$/;
/** Where jsdom and happy-dom pass a page's timers on to Node. */
const WINDOW = /Window\.js$/;
const OWN_FOLDER = path.resolve(__dirname, '../../..') + path.sep;

/** The package that a file belongs to. */
export function packageOf(file: string): string | undefined {
  const slashed = file.replaceAll('\\', '/');
  const at = slashed.lastIndexOf(PACKAGES);
  return at < 0 ? undefined : PACKAGE.exec(slashed.slice(at + PACKAGES.length))?.[0];
}

/** The state of runners and mocking libraries changes with every test, and is never the leak itself. */
export function isTestTool(file: string): boolean {
  return TEST_TOOL.test(packageOf(file) ?? '');
}

/** A DOM is a test tool whose objects hold what tests leave in them. */
export function isPage(file: string): boolean {
  return /^(jsdom|happy-dom)$/.test(packageOf(file) ?? '');
}

/** A module's URL or id as a path. An id may end in a query, and a folder may have a `?` in its name. */
export function pathOf(location: string): string {
  return location.startsWith('file:') ? fileURLToPath(location) : location.replace(/\?[^/]*$/, '');
}

/** Tells the project's own code from that of its packages, of Node and of mtbisect. */
export class Project {
  readonly root: string;
  private readonly known = new Map<string, string | undefined>();

  constructor(readonly job: Job) {
    this.root = job.root;
  }

  /** The relative path of a file of the project, given its path or URL. A workspace's other packages count. */
  own(location: string): string | undefined {
    if (!this.known.has(location)) this.known.set(location, this.classify(pathOf(location)));
    return this.known.get(location);
  }

  isTestFile(file: string): boolean {
    return this.job.files.includes(file);
  }

  /** A file of the project by its relative path, and one of a package by the package's name. */
  shown(location: string): string {
    return this.own(location) ?? packageOf(location) ?? location;
  }

  /** The project's lines in a stack, from the innermost up to where a test tool acted. */
  sitesIn(stack: string): Site[] {
    const sites: Site[] = [];
    for (const frame of stack.split('\n')) {
      const [, location = '', line] = FRAME.exec(frame) ?? [];
      const file = this.own(location);
      if (file) sites.push({ file, line: Number(line) });
      else if (isTestTool(location) && !WINDOW.test(location) && !location.startsWith(OWN_FOLDER)) break;
    }
    return sites;
  }

  private classify(file: string): string | undefined {
    const below = file.startsWith(this.root + path.sep);
    const isGenerated = file.startsWith(this.job.scratch);
    if (packageOf(file) || file.startsWith(OWN_FOLDER) || isGenerated || !path.isAbsolute(file)) return undefined;
    return (below ? file.slice(this.root.length + 1) : path.relative(this.root, file)).replaceAll(path.sep, '/');
  }
}
