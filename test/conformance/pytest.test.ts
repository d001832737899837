import { DEBIAN_PYTEST, NO_PLUGINS } from '../support/python.js';
import { pytest } from './dialects/pytest.js';
import { conformance } from './suite.js';

conformance(pytest([...DEBIAN_PYTEST, ...NO_PLUGINS], '--random-order-seed'));
