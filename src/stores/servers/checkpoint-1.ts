// A checkpoint of version 1 lacks some kinds of entry, whether they existed or not. To compare it with those would
// take them for additions of the tests, and drop them.
import type { Heading } from './connection.js';

/** The only varieties that it lists: the objects of these catalogues of PostgreSQL. */
const LISTED =
  /^pg_(class|type|proc|trigger|rewrite|namespace|policy|collation|operator|ts_config|ts_dict|event_trigger|extension)$/;

export const isListedByVersion1 = ({ variety }: Heading): boolean => variety === undefined || LISTED.test(variety);
