import type { Writing } from '../syntax.js';

/** It reads no property, and calls nothing. */
export const scouting: Writing['scouting'] = (roots, wanted, harmful) => ({
  lines: [
    'import inspect as _inspect, re as _re',
    '_found = []',
    'def _visit(holder, path, depth):',
    '\tfor key in dir(holder)[:500]:',
    '\t\ttry:',
    '\t\t\tvalue = _inspect.getattr_static(holder, key)',
    '\t\t\tif key[0] == "_" or _inspect.ismodule(value) or _inspect.isdatadescriptor(value):',
    '\t\t\t\tcontinue',
    '\t\t\tif not _inspect.isroutine(value):',
    '\t\t\t\tif depth < 1 and type(value).__module__ != "builtins":',
    '\t\t\t\t\t_visit(value, path + "." + key, depth + 1)',
    '\t\t\t\tcontinue',
    '\t\t\tbound = getattr(holder, key)',
    '\t\t\tnames = " ".join(getattr(getattr(bound, "__code__", None), "co_names", ()))',
    `\t\t\tif _re.search(r"(?i)${wanted}", key) and not _re.search(r"(?i)${harmful}", names):`,
    '\t\t\t\tparameters = () if _inspect.isbuiltin(bound) else _inspect.signature(bound).parameters.values()',
    '\t\t\t\tneeded = [one for one in parameters if one.default is one.empty and one.kind < 2]',
    '\t\t\t\t_found.append((depth, "%s.%s/%d" % (path, key, len(needed))))',
    '\t\texcept Exception:',
    '\t\t\tpass',
    ...roots.flatMap((root, at) => ['try:', `\t_visit(${root}, "${at}", 0)`, 'except Exception:', '\tpass']),
    'raise RuntimeError("FUNCTIONS " + " ".join(word for _, word in sorted(_found)))',
  ],
});
