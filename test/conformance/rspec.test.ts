import { rspec } from './dialects/rspec.js';
import { conformance } from './suite.js';

conformance(rspec);
