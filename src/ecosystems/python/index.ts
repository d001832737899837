import type { Ecosystem } from '../ecosystem.js';
import { recordingAdditions } from './injection.js';
import { withoutCoverage } from './programs.js';

export const PYTHON_EXTENSIONS = /\.py$/;

export const pythonEcosystem: Ecosystem = {
  testExtensions: PYTHON_EXTENSIONS,
  sources: /\.pyi?$|(^|\/)(pyproject\.toml|\.?pytest\.(ini|toml)|setup\.cfg|tox\.ini)$/,
  manifests: ['pyproject.toml', 'setup.py', 'setup.cfg', 'pytest.ini'],
  dependencyFolders: ['.venv', 'venv', '.tox', '.nox', '__pycache__', '.mypy_cache', '.ruff_cache'],
  byproducts: /(^|\/)(__pycache__|\.pytest_cache|\.hypothesis)(\/|$)|(^|\/)\.coverage(\.[^/]+)?$/,
  tempCaches: /^pytest-of-/,
  stackLines: /^\s+File ".*", line \d+/,
  commonWords: ['os', 'environ', 'sys', 'py'],
  injectionVariable: 'PYTHONPATH',
  recordingAdditions,
  withoutCoverage,
};
