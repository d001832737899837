import { describeJob, isDue, setVerbose } from '../src/sync.js';

describe('sync', () => {
  it('dumps the job when verbose', () => {
    setVerbose();
    expect(describeJob({ id: 7, at: 5 })).toBe('{"id":7,"at":5}');
  });

  it('knows when a job is due', () => {
    expect(isDue({ at: 5 }, 6)).toBeTrue();
  });

  it('keeps payloads out of the log', () => {
    expect(describeJob({ id: 7, at: 5 })).toBe('job 7');
  });
});
