import { minitest } from './dialects/minitest.js';
import { conformance } from './suite.js';

conformance(minitest);
