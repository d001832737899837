import type { TestRuntime } from '../test-runtime.cjs';
import { descriptorOf, isObject } from '../values/members.cjs';
import { type Kind, listedKind, type State } from './kind.cjs';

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

function text(label: string, read: () => string, write: (value: string) => void): State {
  return { key: label, label, slot: { read, write: (value) => typeof value === 'string' && write(value) } };
}

function contents(label: string, element: PageElement): State {
  const state = text(
    label,
    () => element.innerHTML,
    (html) => Reflect.set(element, 'innerHTML', html),
  );
  // Restores the original nodes where possible, because modules may hold references to them.
  state.slot.keep = () => {
    const { innerHTML } = element;
    const nodes = [...element.childNodes];
    return () => {
      element.replaceChildren?.(...nodes);
      if (element.innerHTML !== innerHTML) element.innerHTML = innerHTML;
    };
  };
  return state;
}

function attributes(label: string, element: PageElement): State {
  const pairs = (): [string, string][] =>
    [...element.getAttributeNames()].map((name) => [name, element.getAttribute(name) ?? '']);
  const put = (json: string): void => {
    for (const [name] of pairs()) element.removeAttribute(name);
    for (const [name, value] of Object.entries<string>(JSON.parse(json))) element.setAttribute(name, value);
  };
  return text(label, () => JSON.stringify(Object.fromEntries(pairs())), put);
}

function cookies(page: Page): State {
  const put = (wanted: string): void => {
    for (const cookie of page.cookie.split('; ')) page.cookie = `${cookie}; max-age=0`;
    for (const cookie of wanted.split('; ').filter(Boolean)) page.cookie = cookie;
  };
  return text('document.cookie', () => page.cookie, put);
}

export function dom({ global }: TestRuntime): Kind {
  return listedKind('dom', () => {
    const page = pageOf(global);
    const { head, body, documentElement } = page ?? {};
    if (!page || !head || !body || !documentElement) return [];
    return [
      contents('document.body.innerHTML', body),
      contents('document.head.innerHTML', head),
      attributes('document.body.attributes', body),
      attributes('document.documentElement.attributes', documentElement),
      cookies(page),
      text(
        'location.href',
        () => page.URL,
        (url) => page.defaultView?.history.replaceState(null, '', url),
      ),
    ];
  });
}
