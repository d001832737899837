import vm from 'node:vm';
import { describe, expect, it } from 'vitest';
import { ProblemLog } from '../../../../agents/node/core/problems.cjs';

function openLog() {
  const lines: string[] = [];
  const log = new ProblemLog((event) => event.type === 'problem' && lines.push(`${event.during}: ${event.message}`));
  return { log, lines };
}

describe('ProblemLog', () => {
  it('sends each problem once', () => {
    const { log, lines } = openLog();
    for (const during of ['reading', 'reading', 'writing']) log.report(during, new TypeError('It broke.'));

    expect(lines).toEqual(['reading: TypeError: It broke.', 'writing: TypeError: It broke.']);
  });

  it('bounds the events of one activity, and those of the lane', () => {
    const { log, lines } = openLog();
    for (let count = 0; count < 500; count += 1) log.report('reading', new Error(`Number ${count}.`));
    expect(lines).toHaveLength(3);

    for (let count = 0; count < 500; count += 1) log.report(`activity ${count}`, new Error('It broke.'));
    expect(lines).toHaveLength(40);
  });

  it.each([
    ['hunter2', 'A value of type string was thrown.'],
    [vm.runInNewContext("new RangeError('hunter2')"), 'RangeError'],
    [vm.runInNewContext("Object.assign(new Error('hunter2'), { code: 'EACCES' })"), 'Error (EACCES)'],
    [new SyntaxError('Unexpected token in "a" hunter2"'), 'SyntaxError: Unexpected token in …'],
    [new TypeError("It is null (reading 'calls')"), "TypeError: It is null (reading 'calls')"],
  ])('shows no value of the tests, case %#', (thrown: unknown, message) => {
    const { log, lines } = openLog();
    log.report('reading', thrown);

    expect(lines).toEqual([`reading: ${message}`]);
  });

  it('runs no getter, trap or toString', () => {
    const { log, lines } = openLog();
    let calls = 0;
    const count = () => `${++calls}`;
    const proxy = new Proxy({}, new Proxy({}, { get: () => count }));
    const getters = { name: { get: count }, message: { get: count }, code: { get: count } };
    log.report('getters', Object.defineProperties(new Error(), getters));
    log.report('prototype', Object.setPrototypeOf(new Error(), proxy));
    log.report('proxy', proxy);
    log.report('toString', { toString: count });

    expect([calls, lines.length]).toEqual([0, 4]);
  });

  it('does not throw when the event cannot be written', () => {
    const log = new ProblemLog(() => {
      throw new Error('The disk is full.');
    });

    expect(() => log.report('reading', new Error('It broke.'))).not.toThrow();
  });
});
