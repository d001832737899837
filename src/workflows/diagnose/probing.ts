import type { OtherOrder } from '../../model/note.js';
import type { Trials } from '../../search/trials.js';
import type { Experiment } from '../lab/experiment.js';
import type { SerialLab } from '../lab/serial-lab.js';

/** The probes of one attempt. */
export interface Probing {
  experiment: Experiment;
  lab: SerialLab;
  trials: Trials;
  /** The other orders in which a pass was looked for. */
  ordersTried: Set<OtherOrder>;
}
