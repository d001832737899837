import { node } from './dialects/node.js';
import { conformance } from './suite.js';

conformance(node);
