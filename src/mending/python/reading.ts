import type { When } from '../../runners/fix-advice.js';
import type { Block, Node, Reading } from '../syntax.js';
import { childrenOf, field, nodesIn } from '../tree.js';

const HOOK = /^(setUp|tearDown|setup|teardown)(Class|Module|_class|_module|_method|_function)?$/;

/** The `def` or `class` of a block, without its decorators. */
export const definitionOf = ({ node }: Pick<Block, 'node'>): Node => field(node, 'definition') ?? node;

export const decoratorsOf = ({ node }: Pick<Block, 'node'>): Node[] =>
  childrenOf(node).filter(({ type }) => type === 'decorator');

/** Whether a class is one of `unittest`, which knows no fixtures. */
export const isTestCase = (group: Block): boolean =>
  group.kind === 'group' &&
  (/Case\b/.test(field(definitionOf(group), 'superclasses')?.text ?? '') ||
    /\bself\.assert[A-Z]/.test(group.node.text));

export const yields = ({ node }: Block): boolean => nodesIn(node).some(({ type }) => type === 'yield');

function whenOf(name: string): When | undefined {
  const [, moment, scope = ''] = HOOK.exec(name) ?? [];
  return moment
    ? `${moment.startsWith('set') ? 'before' : 'after'}${/class|module/i.test(scope) ? 'All' : 'Each'}`
    : undefined;
}

function blockOf(node: Node): Block | undefined {
  if (node.type === 'module') return { kind: 'file', node, name: '', body: node, parameters: [] };
  if (!node.type.endsWith('_definition') || node.parent?.type === 'decorated_definition') return undefined;
  const definition = definitionOf({ node });
  const [name = '', body] = [field(definition, 'name')?.text, field(definition, 'body')];
  if (definition.type === 'class_definition')
    return /^\s+(?:async )?def test/m.test(node.text) ? { kind: 'group', node, name, body, parameters: [] } : undefined;
  const parameters = childrenOf(field(definition, 'parameters')).map(({ text }) => /\w+/.exec(text)?.[0] ?? '');
  const isFixture = decoratorsOf({ node }).some(({ text }) => /^@[\w.]*fixture\b/.test(text));
  const when = isFixture ? undefined : whenOf(name);
  const kind = isFixture ? 'fixture' : when ? 'hook' : name.startsWith('test') ? 'test' : 'function';
  return { kind, node, name, body, parameters, when };
}

const assignmentIn = (statement: Node): Node | undefined =>
  statement.type === 'expression_statement'
    ? childrenOf(statement).find(({ type }) => type === 'assignment')
    : undefined;

const boundBy = (pattern: Node | undefined): string[] =>
  pattern && !/^(?:attribute|subscript)$/.test(pattern.type)
    ? nodesIn(pattern).flatMap(({ type, text }) => (type === 'identifier' ? text : []))
    : [];

export const importedBy = (statement: Node): Node[] =>
  /^import(?:_from)?_statement$/.test(statement.type)
    ? statement.childrenForFieldName('name').filter((one) => one !== null)
    : [];

export const reading: Reading = {
  bodies: ['module', 'block'],
  blockOf,
  callOf(node) {
    const callee = node.type === 'call' ? field(node, 'function') : undefined;
    if (!callee) return undefined;
    const [receiver, name] = [field(callee, 'object'), (field(callee, 'attribute') ?? callee).text];
    return { node, receiver, name, callee: callee.text, args: childrenOf(field(node, 'arguments')) };
  },
  assignmentOf(node) {
    if (node.type === 'assignment') return { target: field(node, 'left') as Node, value: field(node, 'right') };
    if (node.type === 'augmented_assignment') return { target: field(node, 'left') as Node };
    return node.type === 'delete_statement' ? { target: childrenOf(node)[0] as Node } : undefined;
  },
  bindingOf(statement) {
    const [name, value] = ['left', 'right'].map((side) => field(assignmentIn(statement), side));
    return value && name?.type === 'identifier' ? { name: name.text, value } : undefined;
  },
  declaredBy(statement) {
    if (statement.type.endsWith('_definition')) return boundBy(field(definitionOf({ node: statement }), 'name'));
    if (statement.type === 'as_pattern_target') return boundBy(statement);
    if (statement.type === 'try_statement')
      return nodesIn(statement)
        .filter((one) => importedBy(one).length > 0)
        .flatMap(reading.declaredBy);
    const imported = importedBy(statement).map((one) => (field(one, 'alias') ?? one).text.split('.')[0] as string);
    return [
      ...imported,
      ...boundBy(field(statement.type === 'for_statement' ? statement : assignmentIn(statement), 'left')),
    ];
  },
};
