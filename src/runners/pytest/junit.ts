import type { JunitCase, Mention } from '../../model/ci-run.js';

const CLASS_NAME = /^_*\p{Lu}/u;
const TEST_MODULE = /(?:^|\/)test_[^/]*$|_test$|\/tests$/;

/**
 * pytest joins the folders, the module and the classes with dots. Only xunit1 also gives a file, and for an inherited
 * test that is the file of the base class.
 */
export function pytestJunitCase({ classname, name, file }: JunitCase): Mention {
  // A module that could not be collected has its dotted path for a name.
  if (!classname) return { file: file ?? `${name.replaceAll('.', '/')}.py`, texts: [] };
  const module = file?.replace(/\.py$/, '').replace(/[\\/]/g, '.');
  if (module && `${classname}.`.startsWith(`${module}.`))
    return { file, texts: [[...classname.slice(module.length).split('.').slice(1), name].join(' ')] };
  const parts = classname.split('.');
  const firstClass = parts.findLastIndex((part) => !CLASS_NAME.test(part)) + 1;
  const path = parts.slice(0, firstClass).join('/');
  const nameFrom = (start: number): string => [...parts.slice(start), name].join(' ');
  if (TEST_MODULE.test(path)) return { file: `${path}.py`, texts: [nameFrom(firstClass)] };
  // The names follow no convention, so the classes may begin anywhere.
  return { texts: parts.map((_, at) => nameFrom(at + 1)) };
}
