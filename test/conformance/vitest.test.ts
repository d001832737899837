import { vitest } from './dialects/vitest.js';
import { conformance } from './suite.js';

conformance(vitest(), 'vitest, isolated');
conformance(vitest({ isolate: false, fileParallelism: false }), 'vitest, not isolated');
