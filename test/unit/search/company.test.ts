import { expect, it } from 'vitest';
import { Company, CompanyMisleads } from '../../../src/search/company.js';
import type { Outcome } from '../../../src/search/lab.js';

function ride(company: Company<string>, plan: string, lead: Outcome, riders: Record<string, Outcome>, isExact = true) {
  company.leadHad(plan, lead, isExact);
  company.ridersHad(plan, new Map(Object.entries(riders)), company.isDueReversed(plan) ? 'reversed' : 'forward');
}

it('keeps the riders that have the outcome of the lead, and doubts them once one leaves late', () => {
  const company = new Company(['same', 'other cause', 'flaky']);
  ride(company, '', 'passed', { same: 'passed', 'other cause': 'passed', flaky: 'passed' });
  ride(company, 'culprit', 'failed', { same: 'failed', 'other cause': 'passed', flaky: 'failed' });
  expect([company.riders, company.isInDoubt]).toEqual([['same', 'flaky'], false]);
  ride(company, 'culprit', 'failed', { same: 'failed', flaky: 'passed' });
  expect([company.riders, company.isInDoubt]).toEqual([['same'], true]);
  expect(company.ridesOf('culprit')).toEqual({ forward: 1, reversed: 1 });
});

it('answers a surprise by parting with the riders, or by voiding all if they may have had a hand in it', () => {
  const [exact, inexact] = [true, false].map((isExact) => {
    const company = new Company(['rider']);
    ride(company, '', 'passed', { rider: 'passed' }, isExact);
    return company;
  });
  exact.leadHad('', 'failed', true);
  expect(exact.riders).toEqual([]);
  expect(() => inexact.leadHad('', 'failed', true)).toThrow(CompanyMisleads);
});
