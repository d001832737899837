import { bun } from './dialects/bun.js';
import { conformance } from './suite.js';

conformance(bun);
