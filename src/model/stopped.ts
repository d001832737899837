/** Thrown through the work when it has to end early. */
export class Stopped extends Error {
  readonly why: 'interrupted' | 'budget';

  constructor(why: Stopped['why']) {
    super(why);
    this.why = why;
  }
}
