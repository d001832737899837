import type { InPlaceReason } from '../../model/note.js';

/** The tests do not run in a copy as they do in the project. All that was concluded there is void. */
export class CopyMisleads extends Error {
  readonly reason: InPlaceReason;

  constructor(reason: InPlaceReason) {
    super(reason.why);
    this.reason = reason;
  }
}
