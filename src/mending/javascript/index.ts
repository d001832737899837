import type { Syntax } from '../syntax.js';
import { nameFor, naming } from './naming.js';
import { reading } from './reading.js';
import { renewing } from './renewing.js';
import { undoing } from './undoing.js';
import { writing } from './writing.js';

/** TypeScript and JSX too. */
export const javascript: Syntax = {
  ...{ end: ';', awaits: true, emptyArguments: '()', nothing: 'undefined', nameFor },
  ...{ ...reading, ...naming, ...writing, ...undoing, ...renewing },
};
