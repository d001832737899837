// The objects of a PostgreSQL database. Their kinds come from the server's own list of catalogues, so none is missed.
import type { Entry } from './connection.js';
import { COLUMNS, OWN_SCHEMA } from './postgres-catalogue.js';
import type { PostgresSession } from './postgres-session.js';

/** The server's own objects have lower numbers. */
const FIRST_USER_OID = 16_384;
/**
 * Each with the column that says whose a row is, and whether the row is an object by itself. Statistics and
 * dependencies follow from the rest, and large objects are data.
 */
const CATALOGUES = `select relname, attname, attname = 'oid' from pg_class c, lateral (select attname from pg_attribute
    where attrelid = c.oid and attnum > 0 and atttypid = 'oid'::regtype and (attname, relname) <> ('oid', 'pg_enum')
    order by attname <> 'oid', attnum limit 1) first
  where relnamespace = 'pg_catalog'::regnamespace and relkind = 'r' and not relisshared
  and has_table_privilege(c.oid, 'select') and relname !~ '^pg_(depend|largeobject|statistic$|statistic_ext_data)'`;
/** They change with the rows, or with a vacuum. */
const VOLATILE = `'{relpages,reltuples,relallvisible,relallfrozen,relfrozenxid,relminmxid,relfilenode,reltoastrelid,relnatts,
  relhasindex,relhasrules,relhastriggers,relhassubclass,relispopulated,indcheckxmin,atthasmissing,attmissingval}'::text[]`;

/** These texts are the same for an object that is dropped and made anew. */
const TEXTS: Record<string, string> = {
  pg_class: `concat_ws(' ', pg_get_indexdef(oid), pg_get_viewdef(oid),
    (select string_agg(concat_ws(' ', attname, format_type(atttypid, atttypmod), attnotnull,
      (select pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = c.oid and adnum = attnum)), ',' order by attnum)
      ${COLUMNS}),
    (select string_agg(conname || pg_get_constraintdef(oid), ',' order by conname) from pg_constraint where conrelid = c.oid),
    (select string_agg(inhparent::regclass::text, ',' order by inhseqno) from pg_inherits where inhrelid = c.oid))`,
  pg_type: "(select string_agg(enumlabel, ',' order by enumsortorder) from pg_enum where enumtypid = c.oid)",
  pg_proc: 'prosrc',
  pg_trigger: 'pg_get_triggerdef(oid)',
};

interface Catalogue {
  name: string;
  owner: string;
  hasObjects: boolean;
}

const unionOf = (catalogues: Catalogue[], select: (catalogue: Catalogue) => string): string =>
  catalogues.map(select).join(' union all ');

/** Type, quoted name, the digest of the text, the number, and the digest of all its rows in any catalogue. */
function definitionsIn(catalogues: Catalogue[]): string {
  const objects = unionOf(
    catalogues.filter(({ hasObjects }) => hasObjects),
    ({ name }) => `select tableoid, oid, ${TEXTS[name] ?? "''"} from ${name} c
      where oid >= ${FIRST_USER_OID}${name === 'pg_namespace' ? " or nspname = 'public'" : ''}`,
  );
  const rows = unionOf(
    catalogues,
    ({ name, owner }) => `select ${owner}, (to_jsonb(c.*) - ${VOLATILE})::text from ${name} c
      where ${owner} >= ${FIRST_USER_OID}${name === 'pg_attribute' ? ' and attnum > 0 and not attisdropped' : ''}`,
  );
  return `with own as materialized (select * from (${objects}) objects(class, id, text) where not exists
      (select from pg_depend where classid = class and objid = id and objsubid = 0 and deptype in ('e', 'i'))),
    prints as (select id, md5(string_agg(line, '' order by line collate "C")) print from (${rows}) lines(id, line) group by id)
    select type, identity, md5(coalesce(text, '')), id, print, class::regclass::text
    from own left join prints using (id), pg_identify_object(class, id, 0)
    where coalesce(schema, case type when 'schema' then name end, '') !~ ${OWN_SCHEMA} and identity !~ '\\mpg_temp(_\\d+)?\\.'
    union all select 'role', quote_ident(rolname), '', oid, '', '' from pg_roles where oid >= ${FIRST_USER_OID}
    order by 1, 2`;
}

/** The server takes most objects by the type and the name that it has given them. */
function dropping({ name, shape: [, type = ''] }: Entry): string {
  const identity = name.slice(type.length + 1);
  const [, own, owner] = /^((?:"[^"]*")+|\S+) on (.*)$/s.exec(identity) ?? [];
  if (type.endsWith(' constraint')) return `alter ${type.split(' ')[0]} ${owner} drop constraint ${own} cascade`;
  const word = type.replace(/^composite | object$/, '').replace('foreign-data', 'foreign data');
  return `drop ${word} if exists ${identity} cascade`;
}

export class PostgresSchema {
  private known: Catalogue[] | undefined;

  constructor(private readonly session: PostgresSession) {}

  async stamp(): Promise<string> {
    const sums = unionOf(
      await this.catalogues(),
      ({ name, owner }) => `select count(*), sum(xmin::text::bigint) from ${name} where ${owner} >= ${FIRST_USER_OID}`,
    );
    return String(await this.session.rows(`${sums} union all select count(*), sum(oid::bigint) from pg_roles`));
  }

  async definitions(): Promise<Entry[]> {
    const rows = await this.session.catalogue(definitionsIn(await this.catalogues()));
    return rows.map(([type = '', name, digest = '', id = '', print = '', catalogue = '']) => ({
      kind: 'definition',
      name: `${type} ${name}`,
      shape: [digest, type],
      rows: [String(id), print ?? ''],
      variety: Number(id) < FIRST_USER_OID ? 'built in' : catalogue,
      isServerWide: type === 'role' || undefined,
    }));
  }

  /** Many go with another, and need no statement of their own. So a refusal is passed over, and the caller checks. */
  async drop(definitions: Entry[]): Promise<boolean> {
    const isLarge = ({ shape: [, type] }: Entry): boolean => ['schema', 'extension', 'table'].includes(type ?? '');
    const own = definitions.filter(({ isServerWide }) => !isServerWide);
    const dropAll = async (some: Entry[]): Promise<void> => {
      for (const definition of some) await this.session.attempt(() => this.session.catalogue(dropping(definition)));
    };
    await dropAll(own.filter(isLarge));
    const left = new Set((await this.definitions()).map(({ name }) => name));
    await dropAll(own.filter(({ name }) => left.has(name)));
    return true;
  }

  private async catalogues(): Promise<Catalogue[]> {
    this.known ??= (await this.session.rows(CATALOGUES)).map(([name = '', owner = '', hasObjects]) => ({
      name,
      owner,
      hasObjects: Boolean(hasObjects),
    }));
    return this.known;
  }
}
