import type { When } from '../../runners/fix-advice.js';
import type { Block, Node, Reading } from '../syntax.js';
import { childrenOf, field, nodesIn } from '../tree.js';

const FUNCTION = /^(?:arrow_function|function_expression|function)$/;
const GROUP = /^(?:[fx]?describe|context|suite|test\.describe)\b/;
const TEST = /^(?:[fx]?it|test|specify)\b/;
const HOOKS: Record<string, When> = {
  ...{ beforeEach: 'beforeEach', afterEach: 'afterEach', beforeAll: 'beforeAll', afterAll: 'afterAll' },
  ...{ before: 'beforeAll', after: 'afterAll' },
  ...{ setup: 'beforeEach', teardown: 'afterEach', suiteSetup: 'beforeAll', suiteTeardown: 'afterAll' },
};

const boundBy = (pattern: Node | undefined): string[] =>
  (pattern ? nodesIn(pattern) : []).flatMap(({ type, text }) =>
    /^(?:shorthand_\w+_pattern|identifier)$/.test(type) ? text : [],
  );

export const declaratorsOf = (statement: Node): Node[] =>
  /^(?:lexical|variable)_declaration$/.test(statement.type) ? childrenOf(statement) : [];

export const functionOf = ({ body }: Block): Node => body?.parent as Node;

function withFunction(code: Node | undefined, rest: Omit<Block, 'body' | 'parameters'>): Block | undefined {
  const parameters = boundBy(field(code, 'parameters') ?? field(code, 'parameter'));
  return code && { ...rest, body: field(code, 'body'), parameters };
}

function blockOf(node: Node): Block | undefined {
  if (node.type === 'program') return { kind: 'file', node, name: '', body: node, parameters: [] };
  if (node.type === 'function_declaration')
    return withFunction(node, { kind: 'function', node, name: field(node, 'name')?.text ?? '' });
  const [declarator] = declaratorsOf(node);
  if (FUNCTION.test(field(declarator, 'value')?.type ?? ''))
    return withFunction(field(declarator, 'value'), {
      kind: 'function',
      node,
      name: field(declarator, 'name')?.text ?? '',
    });
  const isStatement = node.type === 'expression_statement';
  if (!isStatement && node.parent?.type !== 'arrow_function') return undefined;
  const first = isStatement ? childrenOf(node)[0] : node;
  const call = first?.type === 'await_expression' ? childrenOf(first)[0] : first;
  const name = call?.type === 'call_expression' ? (field(call, 'function')?.text ?? '') : '';
  const hook = name.replace(/^test\./, '');
  const when = Object.hasOwn(HOOKS, hook) ? HOOKS[hook] : undefined;
  const kind = when ? 'hook' : GROUP.test(name) ? 'group' : TEST.test(name) ? 'test' : undefined;
  const code = kind && childrenOf(field(call, 'arguments')).findLast(({ type }) => FUNCTION.test(type));
  return kind && withFunction(code, { kind, node, name, when });
}

export const reading: Reading = {
  bodies: ['program', 'statement_block'],
  blockOf,
  callOf(node) {
    const callee = node.type === 'call_expression' ? field(node, 'function') : undefined;
    if (!callee) return undefined;
    const [receiver, name] = [field(callee, 'object'), (field(callee, 'property') ?? callee).text];
    return { node, receiver, name, callee: callee.text, args: childrenOf(field(node, 'arguments')) };
  },
  assignmentOf(node) {
    if (node.type === 'assignment_expression')
      return { target: field(node, 'left') as Node, value: field(node, 'right') };
    const changes = /^(?:augmented_assignment|update)_expression$/.test(node.type);
    const deletes = node.type === 'unary_expression' && node.text.startsWith('delete');
    return changes || deletes ? { target: (field(node, 'left') ?? field(node, 'argument')) as Node } : undefined;
  },
  bindingOf(statement) {
    const [only, ...others] = declaratorsOf(statement);
    const [name, value] = [field(only, 'name'), field(only, 'value')];
    return value && name?.type === 'identifier' && others.length === 0 ? { name: name.text, value } : undefined;
  },
  declaredBy(statement) {
    const node = field(statement, 'declaration') ?? statement;
    if (/^(?:function|class)_declaration$/.test(node.type))
      return boundBy(field(node, 'name')).concat(field(node, 'name')?.text ?? []);
    if (node.type === 'for_in_statement') return boundBy(field(node, 'left'));
    if (node.type !== 'import_statement') return declaratorsOf(node).flatMap((one) => boundBy(field(one, 'name')));
    const names = nodesIn(node).filter(({ type }) => type === 'identifier');
    return names.flatMap((one) => ((field(one.parent, 'alias') ?? one).id === one.id ? one.text : []));
  },
};
