export const times = (ratio: number): string => `${ratio.toFixed(2)}×`;
export const whole = (count: number): string => Math.round(count).toLocaleString('en-US');
export const percent = (share: number): string => `${Number((100 * share).toFixed(1))}%`;

export function table(header: string[], rows: string[][]): string {
  const lines = [header, header.map(() => '---'), ...rows];
  return lines.map((cells) => `| ${header.map((_, at) => cells[at] ?? '').join(' | ')} |`).join('\n');
}
