import fs from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { reportJsonSchema } from '../../../scripts/json-schema.js';
import { reportTypes } from '../../../scripts/report-types.js';
import { readReport } from '../../../src/report/read-report.js';
import type { Finding, Report } from '../../../src/report/report.js';
import { checkout, temporaryFolder } from '../../support/project.js';

const FINDING: Finding = {
  verdict: 'polluted',
  victim: { file: 'test/a.js', name: ['a', 'victim'], line: 3 },
  failure: 'no',
  culprits: [{ kind: 'test', file: 'test/a.js', name: ['a', 'polluter'] }],
  evidence: { withCulprits: { runs: 4, failed: 4 }, alone: { runs: 4, failed: 0 } },
  leaks: [{ state: 'process.env.TAX', before: '1', after: '2', proven: true }],
  notes: [],
};
const REPORT: Report = {
  version: 1,
  runner: { name: 'mocha', version: '12.0.0' },
  seed: null,
  findings: [FINDING],
  cost: { probes: 9, testsRun: 20, seconds: 1.5 },
  notes: [],
};
const withFinding = (fields: object) => ({ ...REPORT, findings: [{ ...FINDING, ...fields }] });
const WITH_NEW_FIELDS = { ...withFinding({ cause: 1, victim: { ...FINDING.victim, id: 'x' } }), stores: [] };

describe('schema/report.schema.json', () => {
  const committed = JSON.parse(fs.readFileSync(path.join(checkout, 'schema/report.schema.json'), 'utf8'));

  it('is up to date (run `npm run schema`)', () => {
    expect(committed).toEqual(reportJsonSchema());
  });

  it('allows fields that it does not know, but no other verdict', () => {
    const validate = new Ajv().compile(committed);
    const reports = [REPORT, WITH_NEW_FIELDS, withFinding({ verdict: 'guilty' })];
    expect(reports.map((report) => validate(report))).toEqual([true, true, false]);
  });
});

it('has types that are up to date (run `npm run schema`)', async () => {
  expect(fs.readFileSync(path.join(checkout, 'src/report/report.ts'), 'utf8')).toBe(await reportTypes());
});

describe('a stored report', () => {
  function read(document: unknown) {
    const file = path.join(temporaryFolder(), 'report.json');
    fs.writeFileSync(file, JSON.stringify(document));
    return readReport(file);
  }

  it.each([
    ['as it was written', REPORT],
    ['with fields of a later release', WITH_NEW_FIELDS],
    [
      'with null for optional fields',
      { ...withFinding({ reproduce: null, victim: { ...FINDING.victim, line: null } }), hunt: null },
    ],
    ['without a seed', { ...REPORT, seed: undefined }],
  ])('is read unchanged %s', async (_, report) => {
    expect(await read(report)).toEqual(report);
  });

  it.each([
    [
      { ...REPORT, version: 2, findings: 0 },
      'It is a JSON report of version 2, and this mtbisect reads up to version 1.',
    ],
    [{ ...REPORT, version: '1' }, 'It is not a JSON report of mtbisect: "version" is missing or damaged.'],
    [null, '"runner" is missing or damaged.'],
    [{ name: 'shop', version: '1.0.0' }, '"runner" is missing or damaged.'],
    [{ ...REPORT, seed: 2 ** 53 }, '"seed" is missing or damaged.'],
    [{ ...REPORT, notes: null }, '"notes" is missing or damaged.'],
    [withFinding({ culprits: [null] }), '"findings" is missing or damaged.'],
    [withFinding({ victim: { ...FINDING.victim, line: 1.5 } }), '"findings" is missing or damaged.'],
  ])('is refused with its fault: %#', async (report, message) => {
    await expect(read(report)).rejects.toThrow(message);
  });
});
