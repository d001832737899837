import { globSync } from 'tinyglobby';
import { readIfPresent } from '../../ecosystems/ruby/installed.js';

/** The code of the project's rake tasks, without comments. */
function rakeSource(root: string): string {
  const files = globSync(['{R,r}akefile{,.rb}', '{rakelib,tasks,lib/tasks}/**/*.rake'], { cwd: root });
  return files.map((file) => readIfPresent(root, file).replace(/^\s*#.*/gm, '')).join('\n');
}

/** Minitest's own task, which Hoe uses too, loads the files in a new order each time, whatever the seed. */
export function rakeShufflesFiles(root: string): boolean {
  return /minitest\/test_task|Minitest::TestTask|\bHoe\b|\.shuffle\b/.test(rakeSource(root));
}

/** A `test` task that is plain Ruby may do anything, such as give each file a process of its own. */
export function hasHandWrittenTestTask(root: string): boolean {
  const source = rakeSource(root);
  return /^\s*task[ (]+(:test|['"]test['"])\)?\s*(do|\{)/m.test(source) && !/TestTask\.(new|create)/.test(source);
}

/** Whether the `test` task loops over files and starts Ruby for each. */
export function rakeRunsFilesApart(root: string): boolean {
  const [, , task = ''] = /^( *)task[ (]+(?::test|['"]test['"])\)?\s*do\b(.*?)^\1end\b/ms.exec(rakeSource(root)) ?? [];
  const [, file, body = ''] = /\.(?:each|map|all\?|reject|select)\s*(?:do|\{)\s*\|(\w+)\|(.*)/s.exec(task) ?? [];
  return file !== undefined && new RegExp(`\\bruby\\b.*\\b${file}\\b`, 'i').test(body);
}
