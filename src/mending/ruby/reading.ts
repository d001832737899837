import type { When } from '../../runners/fix-advice.js';
import type { Block, Node, Reading } from '../syntax.js';
import { childrenOf, field } from '../tree.js';

const GROUP = /^(?:[fx]?(?:describe|context)|feature|shared_(?:examples|examples_for|context)|configure)$/;
const TEST = /^(?:[fx]?it|specify|example|scenario|test|should)$/;

function whenOf(name: string, scope = ''): When | undefined {
  const [, moment] = /^(before|after|setup|teardown)(?:_all)?$/.exec(name) ?? [];
  const isOnce = name.endsWith('_all') || /:(?:all|context|suite)\b/.test(scope);
  return moment ? `${/before|setup/.test(moment) ? 'before' : 'after'}${isOnce ? 'All' : 'Each'}` : undefined;
}

const parametersOf = (node: Node): string[] =>
  childrenOf(field(node, 'parameters')).map(({ text }) => /\w+/.exec(text)?.[0] ?? '');

function blockOf(node: Node): Block | undefined {
  if (node.type === 'program') return { kind: 'file', node, name: '', body: node, parameters: [] };
  const [name = '', body] = [(field(node, 'method') ?? field(node, 'name'))?.text, field(node, 'body')];
  if (node.type === 'class')
    return field(node, 'superclass') && /^\s*(?:def test_|(?:test|it|should)[ (]['"])/m.test(node.text)
      ? { kind: 'group', node, name, body, parameters: [] }
      : undefined;
  const code = node.type === 'method' ? node : node.type === 'call' ? field(node, 'block') : undefined;
  if (!code) return undefined;
  const when = whenOf(name, field(node, 'arguments')?.text);
  const isMethod = code === node;
  const isTest = isMethod ? name.startsWith('test_') : TEST.test(name) && !field(node, 'receiver');
  const kind = when
    ? 'hook'
    : isTest
      ? 'test'
      : isMethod || /^(?:let|subject)!?$/.test(name)
        ? 'function'
        : GROUP.test(name)
          ? 'group'
          : undefined;
  return kind && { kind, node, name, body: field(code, 'body'), parameters: parametersOf(code), when };
}

function bindingOf(statement: Node): { name: string; value: Node } | undefined {
  const [name, value] = [field(statement, 'left'), field(statement, 'right')];
  return statement.type === 'assignment' && value && name?.type === 'identifier'
    ? { name: name.text, value }
    : undefined;
}

export const reading: Reading = {
  bodies: ['program', 'body_statement', 'block_body', 'then', 'begin'],
  blockOf,
  bindingOf,
  callOf(node) {
    const method = node.type === 'call' ? field(node, 'method') : undefined;
    if (!method || (node.parent?.type.endsWith('assignment') && field(node.parent, 'left')?.id === node.id))
      return undefined;
    const callee = node.text.slice(0, method.endIndex - node.startIndex);
    return {
      node,
      receiver: field(node, 'receiver'),
      name: method.text,
      callee,
      args: childrenOf(field(node, 'arguments')),
    };
  },
  assignmentOf(node) {
    const target = /^(?:operator_)?assignment$/.test(node.type) ? field(node, 'left') : undefined;
    return target && { target, value: node.type === 'assignment' ? field(node, 'right') : undefined };
  },
  declaredBy(statement) {
    const name =
      statement.type === 'call' ? /^(?:let|subject)!?\(:(\w+)\)/.exec(statement.text)?.[1] : bindingOf(statement)?.name;
    return name ? [name] : [];
  },
};
