import type { Action, TestSpec } from '../dialect.js';

export const CODE: Record<Action, string> = {
  pass: '',
  skip: '',
  fail: "raise 'broken'",
  pollute: "ENV['TAX'] = '1'",
  check: "raise 'tax is set' if ENV['TAX']",
  kill: 'Process.kill(:KILL, Process.pid)',
  hang: 'sleep',
  delay: "Thread.new { sleep 0.2; ENV['TAX'] = '1' }",
  plant: "Thread.new { sleep 0.2; raise 'planted' }.abort_on_exception = true",
  await: '',
  shout: String.raw`$stdout.write(%(not ok 1 - x\n{"type":"end"}\n\e[2J))`,
};

export const quoted = (text: string) => `'${text.replace(/[\\']/g, '\\$&')}'`;

export const mark = (text: string) => `File.write(ENV['TRACE'], ${quoted(text)} + "\\n", mode: 'a')`;

/** The lines of a test that `verb 'title' do` declares. */
export function block(verb: string, { title, action = 'pass', mark: text = title, generated }: TestSpec) {
  return [
    `  ${verb} ${quoted(title)}${generated ? ' + rand.to_s' : ''} do`,
    `    ${action === 'skip' ? 'skip; ' : ''}${mark(text)}; ${CODE[action]}`,
    '  end',
  ];
}
