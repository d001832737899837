import fc from 'fast-check';
import markdownIt from 'markdown-it';
import { expect, it } from 'vitest';
import type { Report } from '../../../index.js';
import { renderAnnotations } from '../../../src/report/annotations.js';
import { renderJson } from '../../../src/report/json.js';
import { renderMarkdown } from '../../../src/report/markdown.js';
import { renderTerminal } from '../../../src/report/terminal.js';
import { CI_COMMAND } from '../../support/printed-text.js';

const markdown = markdownIt({ html: true, linkify: true });

const hostile = fc
  .array(
    fc.constantFrom(
      '`',
      '```',
      ' ',
      '\n',
      '\r',
      '|',
      '<img src=x>',
      '@team',
      '#12',
      '[a](b)',
      '**b**',
      '\\',
      'www.example.com',
      '::error::',
      '##',
      '##vso[',
      '\u00a0',
      '\u202e',
      '%0A',
      ',',
      'x',
    ),
    { minLength: 1, maxLength: 6 },
  )
  .map((parts) => parts.join(''));

function reportWith(text: string): Report {
  const place = { file: `f${text}`, name: [`n${text}`], line: 3 };
  const finding = {
    verdict: 'polluted' as const,
    victim: place,
    failure: `m${text}`,
    culprits: [{ kind: 'test' as const, ...place }],
    evidence: { withCulprits: { runs: 4, failed: 4 }, alone: { runs: 4, failed: 0 } },
    leaks: [{ state: text, before: text, after: text, proven: true, writtenAt: place, hint: `Mend ${text} now.` }],
    reproduce: { command: text, native: true },
    notes: [`About ${text} and so on.`],
  };
  return {
    version: 1,
    runner: { name: 'jest', version: text },
    seed: 1,
    findings: [finding],
    cost: { probes: 1, testsRun: 1, seconds: 1 },
    notes: [],
  };
}

it("keeps users' text inside code in Markdown", () => {
  const outsideCode = (text: string) =>
    markdown.render(renderMarkdown(reportWith(text))).replace(/<code[^>]*>[^<]*<\/code>/g, '');
  const tagsOf = (html: string) => html.match(/<[^>]*>/g);
  fc.assert(
    fc.property(hostile, (text) => {
      expect(tagsOf(outsideCode(text))).toEqual(tagsOf(outsideCode('plain')));
      expect(outsideCode(text)).not.toMatch(/@team|#12|example/);
    }),
    { seed: 3, numRuns: 400 },
  );
});

it('prints no CI command and no reversed text, in any form', () => {
  fc.assert(
    fc.property(hostile, (text) => {
      const report = reportWith(text);
      const annotated = renderAnnotations(report, '').replace(/^::error /gm, '');
      for (const form of [renderTerminal(report, false), renderMarkdown(report), renderJson(report), annotated]) {
        expect(form).not.toMatch(CI_COMMAND);
        expect(form).not.toMatch(/\p{Bidi_Control}/u);
      }
    }),
    { seed: 3, numRuns: 300 },
  );
});

it('writes one annotation for the victim and one for the culprit, whatever they are called', () => {
  fc.assert(
    fc.property(hostile, (text) => {
      const command = expect.stringMatching(/^::error file=web\/f[^:,\r]*,line=3,title=[^:,\r]*::[^\r]*$/);
      expect(renderAnnotations(reportWith(text), 'web').split('\n')).toEqual([command, command, '']);
    }),
    { seed: 3, numRuns: 300 },
  );
});

it('keeps to ten annotations of a level, with one for each cause first', () => {
  const report = reportWith('x');
  const [finding] = report.findings;
  const findings = Array.from({ length: 30 }, (_, at) => ({
    ...finding,
    victim: { ...finding.victim, file: `victim${at}.js` },
    culprits: [{ ...finding.culprits[0], file: `culprit${Math.max(at, 22)}.js` }],
  }));
  const lines = renderAnnotations({ ...report, findings }, '')
    .trim()
    .split('\n');
  expect(lines).toHaveLength(10);
  expect(new Set(lines.map((line) => /culprit\d+/.exec(line)?.[0])).size).toBe(8);
});
