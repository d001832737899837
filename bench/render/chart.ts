import { CELLS, type Cell, cellName, FAULTS, RACED } from '../cells.js';
import type { Results } from '../results.js';
import type { ToolName } from '../tools.js';
import { faultTitle, RUNNER_TITLES, times } from './format.js';
import { standingOf } from './standing.js';

const WIDTH = 760;
const BARS = { left: 170, longest: 420, height: 13 };
const COLOURS = { ours: '#0969da', peer: '#afb8c1' };

function barsOf(results: Results, { name, peer }: Cell): { tool: ToolName; runs: number }[] {
  return (['mtbisect', ...(peer ? [peer] : [])] as const).flatMap((tool) => {
    const standing = standingOf(results, name, tool);
    return standing ? [{ tool, runs: standing.runs }] : [];
  });
}

const text = (x: number, y: number, words: string, weight = 'normal'): string =>
  `<text x="${x.toFixed(0)}" y="${y + BARS.height - 3}" font-weight="${weight}">${words}</text>`;

/** The time of each tool at 1,000 tests of 20 ms, as an SVG. */
export function chart(results: Results): string {
  const groups = FAULTS.map((fault) => ({
    fault,
    cells: RACED.flatMap((runner) => CELLS.filter(({ name }) => name === cellName(runner, 1000, '20ms', fault))),
  }));
  const everyBar = groups.flatMap(({ cells }) => cells.flatMap((cell) => barsOf(results, cell)));
  const scale = BARS.longest / Math.max(1, ...everyBar.map(({ runs }) => runs));
  const shapes = [text(12, 12, 'Time to the answer, in runs of the suite (1,000 tests of 20 ms)', 'bold')];
  let y = 24;
  for (const { fault, cells } of groups) {
    y += 14;
    shapes.push(text(12, y, faultTitle(fault), 'bold'));
    for (const cell of cells) {
      shapes.push(text(100, y, RUNNER_TITLES[cell.runner]));
      for (const { tool, runs } of barsOf(results, cell)) {
        const fill = tool === 'mtbisect' ? COLOURS.ours : COLOURS.peer;
        const size = `width="${(runs * scale).toFixed(0)}" height="${BARS.height - 1}"`;
        shapes.push(`<rect x="${BARS.left}" y="${y}" ${size} fill="${fill}"/>`);
        shapes.push(text(BARS.left + runs * scale + 6, y, `${times(runs)} ${tool}`));
        y += BARS.height;
      }
      y += 5;
    }
  }
  const frame = `viewBox="0 0 ${WIDTH} ${y + 8}" width="${WIDTH}" font-family="sans-serif" font-size="12"`;
  const background = '<rect width="100%" height="100%" fill="#fff"/>';
  return [`<svg xmlns="http://www.w3.org/2000/svg" ${frame}>`, background, ...shapes, '</svg>\n'].join('\n');
}
