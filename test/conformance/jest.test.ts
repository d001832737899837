import { jest } from './dialects/jest.js';
import { conformance } from './suite.js';

conformance(jest);
