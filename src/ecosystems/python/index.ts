import type { Ecosystem } from '../ecosystem.js';
import { inCopy, recordingAdditions } from './injection.js';
import { withoutCoverage } from './programs.js';

export const PYTHON_EXTENSIONS = /\.py$/;

export const pythonEcosystem: Ecosystem = {
  testExtensions: PYTHON_EXTENSIONS,
  sources: /\.pyi?$|(^|\/)(pyproject\.toml|\.?pytest\.(ini|toml)|setup\.cfg|tox\.ini)$/,
  manifests: ['pyproject.toml', 'setup.py', 'setup.cfg', 'pytest.ini'],
  dependencyFolders: ['.venv', 'venv', '.tox', '.nox', '__pycache__', '.mypy_cache', '.ruff_cache'],
  isInstalled: (_folder, names) => names.includes('pyvenv.cfg') || names.includes('conda-meta'),
  pathHolders: /\.(pth|egg-link)$|(^|\/)(__editable__[^/]*\.py|direct_url\.json|pyvenv\.cfg)$|\/(bin|Scripts)\/[^/]+$/,
  // pytest takes the path of a test from its bytecode.
  boundToPath: /-pytest-[^/]*\.pyc$|__editable__[^/]*\.pyc$/,
  inCopy,
  byproducts: /(^|\/)(__pycache__|\.pytest_cache|\.hypothesis)(\/|$)|(^|\/)\.coverage(\.[^/]+)?$/,
  tempCaches: /^pytest-of-/,
  stackLines: /^\s+File ".*", line \d+/,
  commonWords: ['os', 'environ', 'sys', 'py'],
  injectionVariable: 'PYTHONPATH',
  recordingAdditions,
  withoutCoverage,
};
