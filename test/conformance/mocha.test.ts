import { mocha } from './dialects/mocha.js';
import { conformance } from './suite.js';

conformance(mocha);
