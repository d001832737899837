// Draws docs/demo.svg, the README's picture, from a real run on the bundled fixture.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';

const [CHARACTER, LINE, MARGIN, COLUMNS] = [8.45, 20, 20, 100];
const STYLES = {
  1: 'font-weight="bold"',
  2: 'fill="#8b949e"',
  31: 'fill="#ff7b72"',
  32: 'fill="#7ee787"',
  33: 'fill="#e3b341"',
  36: 'fill="#79c0ff"',
};
const at = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

const args = ['--seed', '45514', '--fix', '-o', 'fix.patch', 'test/**/*.test.ts'];
const options = { cwd: at('fixtures/vitest-cart'), env: { FORCE_COLOR: '1', NO_COLOR: '' } };
const { stdout } = await execa(at('bin/mtbisect.js'), ['--fresh', ...args], options);
fs.rmSync(at('fixtures/vitest-cart/fix.patch'));

/** A line as rows of at most COLUMNS characters, each character with its style. */
function rowsOf(line) {
  const cells = `0m${line}`.split('\u001b[').flatMap((part) => {
    const [, code, text] = /^(\d+)m(.*)/s.exec(part);
    return [...text].map((character) => ({ character, style: STYLES[code] ?? '' }));
  });
  return Array.from({ length: Math.max(1, Math.ceil(cells.length / COLUMNS)) }, (_, row) =>
    cells.slice(row * COLUMNS, (row + 1) * COLUMNS),
  );
}

function spansOf(cells) {
  const spans = [];
  for (const { character, style } of cells) {
    if (spans.at(-1)?.style !== style) spans.push({ style, text: '' });
    spans.at(-1).text += character.replace(/[&<>]/, (special) => `&#${special.charCodeAt(0)};`);
  }
  return spans.map(({ style, text }) => `<tspan ${style}>${text}</tspan>`).join('');
}

const rows = [`$ npx mtbisect ${args.join(' ')}`, ...stdout.split('\n')].flatMap(rowsOf);
const [width, height] = [COLUMNS * CHARACTER + 2 * MARGIN, rows.length * LINE + 2 * MARGIN];
const svg = [
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14" fill="#e6edf3">`,
  '<title>A run of mtbisect on the bundled fixture</title>',
  '<rect width="100%" height="100%" rx="8" fill="#0d1117"/>',
  ...rows.map(
    (cells, row) => `<text x="${MARGIN}" y="${MARGIN + 14 + row * LINE}" xml:space="preserve">${spansOf(cells)}</text>`,
  ),
  '</svg>\n',
];
fs.writeFileSync(at('docs/demo.svg'), svg.join('\n'));
