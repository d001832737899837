import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { Project } from '../../model/project.js';
import { readSettingsIfSound, toml } from '../../system/settings-file.js';

const FILES_SAMPLED = 3;
const OWN_FILES = ['pytest.ini', '.pytest.ini', 'pytest.toml', '.pytest.toml', 'conftest.py', 'tests/conftest.py'];
const SHARED_INI_FILES = ['setup.cfg', 'tox.ini'];

/** The score for `Runner.detect`. pytest also runs tests that never mention it. */
export function detectPytest({ root, files }: Project): number {
  const has = (file: string): boolean => existsSync(path.resolve(root, file));
  const holds = (pattern: RegExp) => (file: string) =>
    has(file) && pattern.test(readFileSync(path.resolve(root, file), 'utf8'));
  if (files.slice(0, FILES_SAMPLED).some(holds(/^(import|from) pytest\b/m))) return 3;
  if (OWN_FILES.some(has) || SHARED_INI_FILES.some(holds(/^\[(tool:)?pytest\b/m))) return 2;
  const pyproject = path.join(root, 'pyproject.toml');
  if (readSettingsIfSound<{ tool: { pytest?: unknown } }>(pyproject, (text) => toml().parse(text)).tool?.pytest)
    return 2;
  return files.length > 0 ? 1 : 0;
}
