import { jasmine } from './dialects/jasmine.js';
import { conformance } from './suite.js';

conformance(jasmine);
