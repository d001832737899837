// What a path of a project is, as far as its name tells. Paths are relative, with `/`.
import { anyEcosystemHas, ecosystems } from '../ecosystems/registry.js';
import { escapeRegex } from '../text/regex.js';

const TOOL_FOLDERS = ['.git', '.hg', '.jj', ...ecosystems.flatMap(({ dependencyFolders }) => dependencyFolders)];
const TOOL_FOLDER = new RegExp(`(^|/)(${TOOL_FOLDERS.map(escapeRegex).join('|')})$`);
const HIDDEN_CACHE = /(^|\/)\.[^/]*cache(\/|$)/i;
const LOG_OR_COVERAGE = /(^|\/)(log|logs|coverage|\.cache)(\/|$)|\.log$/;
const REPORT = /(^|\/)(junit|test[-_]?(results?|reports?)|reports?)\b/i;
const DATABASE = /\.(sqlite3?|db)(-wal|-shm|-journal)?$/;
const DOTENV = /(^|\/)\.env[.\w]*$/;

/** Version control, installed packages and build tools: they hold no state of the tests, and are too large to walk. */
export const isToolFolder = (file: string): boolean => TOOL_FOLDER.test(file);

/** To empty it between probes would only make them slow. */
export const isCache = (file: string): boolean => HIDDEN_CACHE.test(file) || anyEcosystemHas('byproducts', file);

/** What runs write as a matter of course, in any language. */
export const isByproduct = (file: string): boolean => LOG_OR_COVERAGE.test(file) || anyEcosystemHas('byproducts', file);

/** What the user's own command writes, and probes do not. */
export const isReport = (file: string): boolean => isByproduct(file) || REPORT.test(file);

/** Code or config: what a person edits, as opposed to what a test writes. */
export const isSource = (file: string): boolean => DOTENV.test(file) || anyEcosystemHas('sources', file);

/** Whether its text may name the project by its absolute path, and so lead out of a copy. */
export const holdsPaths = (file: string): boolean => DOTENV.test(file) || anyEcosystemHas('pathHolders', file);

export const isDatabase = (file: string): boolean => DATABASE.test(file);
