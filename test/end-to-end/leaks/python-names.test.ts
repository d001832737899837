import { DEBIAN_PYTEST, NO_PLUGINS } from '../../support/python.js';
import { itNamesPythonLeaks } from './python-names.js';

itNamesPythonLeaks([...DEBIAN_PYTEST, ...NO_PLUGINS]);
