import type { TestRuntime } from '../test-runtime.cjs';
import { descriptorOf, isObject } from '../values/members.cjs';
import type { Kind, State } from './kind.cjs';

interface PageElement {
  innerHTML: string;
  childNodes: Iterable<unknown>;
  replaceChildren(...nodes: unknown[]): void;
  getAttributeNames(): string[];
  getAttribute(name: string): string | null;
  setAttribute(name: string, value: string): void;
  removeAttribute(name: string): void;
}

interface Page {
  head?: PageElement;
  body?: PageElement;
  documentElement?: PageElement;
  cookie: string;
  URL: string;
  defaultView?: { history: { replaceState(state: null, title: string, url: string): void } };
}

/** The document of jsdom or happy-dom. Their getters only read. A test's own stand-in is an ordinary global. */
export function pageOf(global: Record<string, unknown>): Page | undefined {
  if (!descriptorOf(global, 'HTMLElement') || !descriptorOf(global, 'document')) return undefined;
  return isObject(global.document) ? (global.document as Page) : undefined;
}

/** Vitest copies the window's members to the global object, and keeps the window itself here. */
export function windowOf(global: Record<string, unknown>): object | undefined {
  return pageOf(global) && ((global.jsdom as { window?: object } | undefined)?.window ?? global);
}

function text(label: string, value: string, write: (value: string) => void): State {
  return { label, text: `'${value}'`, restore: () => write(value) };
}

/** Restores the original nodes where possible, because modules may hold references to them. */
function contents(label: string, element: PageElement): State {
  const nodes = [...element.childNodes];
  return text(label, element.innerHTML, (html) => {
    if (element.innerHTML !== html) element.replaceChildren?.(...nodes);
    if (element.innerHTML !== html) element.innerHTML = html;
  });
}

function attributes(label: string, element: PageElement): State {
  const pairs = [...element.getAttributeNames()].map((name) => [name, element.getAttribute(name) ?? ''] as const);
  const restore = (): void => {
    for (const name of [...element.getAttributeNames()]) element.removeAttribute(name);
    for (const [name, value] of pairs) element.setAttribute(name, value);
  };
  return {
    label,
    kind: 'attributes',
    text: `{${pairs.map(([name, value]) => `${name}: '${value}'`).join(', ')}}`,
    restore,
  };
}

function cookies(page: Page): State {
  return text('document.cookie', page.cookie, (wanted) => {
    for (const cookie of page.cookie.split('; ')) page.cookie = `${cookie}; max-age=0`;
    for (const cookie of wanted.split('; ').filter(Boolean)) page.cookie = cookie;
  });
}

export function dom({ global }: TestRuntime): Kind {
  const capture = (): State[] => {
    const page = pageOf(global);
    const { head, body, documentElement } = page ?? {};
    if (!page || !head || !body || !documentElement) return [];
    const goBack = (url: string): void => page.defaultView?.history.replaceState(null, '', url);
    return [
      contents('document.body.innerHTML', body),
      { ...contents('document.head.innerHTML', head), kind: 'head' },
      attributes('document.body.attributes', body),
      attributes('document.documentElement.attributes', documentElement),
      { ...cookies(page), kind: 'cookie' },
      { ...text('location.href', page.URL, goBack), kind: 'address' },
    ];
  };
  return { name: 'dom', capture };
}
