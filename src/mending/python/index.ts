import type { Syntax } from '../syntax.js';
import { naming } from './naming.js';
import { reading } from './reading.js';
import { undoing } from './undoing.js';
import { writing } from './writing.js';

export const python: Syntax = {
  ...{ end: '', awaits: false, emptyArguments: '()', nothing: 'None', nameFor: (words) => words.join('_') },
  ...{ ...reading, ...naming, ...writing, ...undoing },
};
