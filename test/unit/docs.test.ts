import fs from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import { globSync } from 'tinyglobby';
import { expect, it } from 'vitest';
import { checkout } from '../support/project.js';

const tokensOf = (file: string) => new MarkdownIt().parse(fs.readFileSync(file, 'utf8'), {});

/** As GitHub makes them from the headings. */
const anchorsOf = (file: string) =>
  tokensOf(file).flatMap(({ type }, at, all) =>
    type === 'heading_open'
      ? (all[at + 1]?.content ?? '')
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-')
      : [],
  );

it.each(globSync(['*.md', 'docs/*.md', 'bench/*.md'], { cwd: checkout }))('%s links only to what exists', (page) => {
  const file = path.join(checkout, page);
  const links = tokensOf(file).flatMap(({ children }) =>
    (children ?? []).flatMap((token) => token.attrGet('href') ?? []),
  );
  const broken = links.map(String).filter((link) => {
    const [name = '', anchor] = link.split('#');
    const target = name ? path.resolve(path.dirname(file), name) : file;
    return !/^https?:/.test(link) && !(fs.existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)));
  });
  expect(broken).toEqual([]);
});
