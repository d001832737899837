// The databases of which commit f44d3da took the checkpoints in this folder. It copied no large object, no
// system-versioned table and no publication.
export const SCHEMAS = {
  postgres: `create table books (id serial primary key, title text); insert into books (title) values ('Old');
    create table migrations (name text); create publication everything; select lo_from_bytea(7, 'cover')`,
  mariadb: `create table books (id uuid, host inet6) engine MyISAM;
    insert into books values ('6ccd780c-baba-4026-9564-5b8c656024db', '::1');
    create table migrations (name text); create table prices (n int) with system versioning`,
};
