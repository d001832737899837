// What PostgreSQL is asked about a database's schema.

import { APPLICATION } from './postgres-connect.js';

export const OWN_SCHEMA = "'^(pg_|information_schema$)'";
const IS_OF_EXTENSION = "exists (select from pg_depend where classid = c.tableoid and objid = c.oid and deptype = 'e')";
const ANY_RELATION = `from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'S', 'm') and c.relpersistence <> 't' and n.nspname !~ ${OWN_SCHEMA}`;
/** The tables, sequences and materialized views that the tests' user can read, or ought to as it can write to them. */
const RELATIONS = `${ANY_RELATION} and has_schema_privilege(n.oid, 'usage') and
  has_table_privilege(c.oid, case c.relkind when 'r' then 'select, insert, update, delete, truncate' else 'select' end)`;
const NAME = "case when n.nspname = 'public' then '' else n.nspname || '.' end || c.relname";
export const COLUMNS = 'from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped';

export const SIZE = `select coalesce(sum(pg_table_size(c.oid)), 0) + pg_table_size('pg_largeobject') ${RELATIONS}`;

/** Gives a table, if there are some and none can be read. */
export const IS_ALL_CLOSED = `select c.relname ${ANY_RELATION} and c.relkind = 'r' and not exists (select ${RELATIONS}) limit 1`;

/** They are compared and put back as one table. The name is none that a table can have without a schema. */
export const LARGE_OBJECTS = {
  name: 'pg_catalog.pg_largeobject',
  rows: `concat_ws(' ', oid, encode(lo_get(oid), 'hex'), lomowner, lomacl) from pg_largeobject_metadata
    where pg_has_role(lomowner, 'usage') order by oid`,
};

/** One that is busy may be that of a test which was killed. Only those of our own user show their state. */
export const SESSIONS = `select 1000 * extract(epoch from clock_timestamp() - state_change),
  1000 * extract(epoch from clock_timestamp() - backend_start) from pg_stat_activity
  where datname = current_database() and state like 'idle%' and application_name <> '${APPLICATION}'`;

/** Views come in the order of their making, as one may select from another. */
export const CATALOGUE = `select case c.relkind when 'r' then 'table' when 'm' then 'view' else 'sequence' end,
  c.relispopulated, ${IS_OF_EXTENSION}, ${NAME}, format('%I.%I', n.nspname, c.relname),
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

/** The statements that drop a NOT VALID constraint of the given tables, add it again, and give it its comment. */
export const UNCHECKED = `select format('alter table %s drop constraint %I', conrelid::regclass, conname),
  format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)),
  format('comment on constraint %I on %s is %L', conname, conrelid::regclass, obj_description(oid, 'pg_constraint'))
  from pg_constraint where not convalidated and conrelid = any($1::regclass[])`;
