// What PostgreSQL is asked about a database's schema.

/** The server's own objects have lower numbers. */
const FIRST_USER_OID = 16_384;
const OWN_SCHEMA = "'^(pg_|information_schema$)'";
/** Tables, sequences and materialized views, but for the server's own and those that came with an extension. */
const RELATIONS = `from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where (c.relkind in ('r', 'S') or c.relkind = 'm' and has_table_privilege(c.oid, 'select'))
  and c.relpersistence <> 't' and n.nspname !~ ${OWN_SCHEMA}
  and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')`;
const NAME = "case when n.nspname = 'public' then '' else n.nspname || '.' end || c.relname";
const COLUMNS = 'from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped';

export const SIZE = `select coalesce(sum(pg_table_size(c.oid)), 0) ${RELATIONS}`;

/** Views come in the order of their making, as one may select from another. */
export const CATALOGUE = `select case c.relkind when 'r' then 'table' when 'm' then 'view' else 'sequence' end,
  c.relispopulated, ${NAME}, format('%I.%I', n.nspname, c.relname),
  (select string_agg(quote_ident(attname), ',' order by attnum) ${COLUMNS} and attgenerated = ''),
  (select string_agg(format_type(atttypid, atttypmod), ',' order by attnum) ${COLUMNS})
  ${RELATIONS} order by c.relkind desc, case c.relkind when 'm' then c.oid end, 3`;

/** A partition and its table, a sequence and the table that owns it, and the two ends of a foreign key. */
export const LINKS = `with names as (select c.oid, ${NAME} as name from pg_class c join pg_namespace n on n.oid = c.relnamespace)
  select one.name, other.name, is_key from (
    select inhrelid, inhparent, false from pg_inherits
    union select objid, refobjid, false from pg_depend join pg_sequence on seqrelid = objid
      where classid = 'pg_class'::regclass and refclassid = classid
    union select conrelid, confrelid, true from pg_constraint where contype = 'f'
  ) links(child, parent, is_key) join names one on one.oid = child join names other on other.oid = parent`;

/** Those of the given tables that fire in the usual way. */
export const TRIGGERS = `select tgrelid::regclass::text, quote_ident(tgname) from pg_trigger
  where not tgisinternal and tgenabled = 'O' and tgrelid = any($1::regclass[])`;

const PLAIN_CATALOGUES = ['policy', 'collation', 'operator', 'ts_config', 'ts_dict', 'event_trigger', 'extension'];

/** Type, quoted name and digest. Columns and constraints count as parts of their table. Tables come first. */
export const DEFINITIONS = `select type, identity, md5(coalesce(text, '')) from (
    select tableoid, oid, concat_ws(' ', pg_get_indexdef(oid), pg_get_viewdef(oid),
      (select string_agg(concat_ws(' ', attname, format_type(atttypid, atttypmod), attnotnull,
        (select pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = c.oid and adnum = attnum)), ',' order by attnum)
        ${COLUMNS}),
      (select string_agg(conname || pg_get_constraintdef(oid), ',' order by conname) from pg_constraint where conrelid = c.oid),
      (select string_agg(inhparent::regclass::text, ',' order by inhseqno) from pg_inherits where inhrelid = c.oid))
      from pg_class c where oid >= ${FIRST_USER_OID} and relpersistence <> 't'
    union all select tableoid, oid, (select string_agg(enumlabel, ',' order by enumsortorder) from pg_enum where enumtypid = t.oid)
      from pg_type t
    union all select tableoid, oid, prosrc from pg_proc
    union all select tableoid, oid, pg_get_triggerdef(oid) from pg_trigger where not tgisinternal
    union all select tableoid, oid, '' from pg_rewrite
    union all select tableoid, oid, '' from pg_namespace where nspname !~ ${OWN_SCHEMA}
    ${PLAIN_CATALOGUES.map((name) => `union all select tableoid, oid, '' from pg_${name}`).join(' ')}
  ) objects(class, id, text), pg_identify_object(class, id, 0)
  where id >= ${FIRST_USER_OID} and coalesce(schema, '') !~ ${OWN_SCHEMA} and not exists
    (select from pg_depend where classid = class and objid = id and objsubid = 0 and deptype in ('e', 'i'))
  order by type <> 'table', 1, 2`;
