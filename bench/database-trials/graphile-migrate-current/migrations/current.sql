create schema if not exists app_public;
create table if not exists app_public.rooms (id serial primary key, name text, is_public boolean default true);
alter table app_public.rooms enable row level security;
drop policy if exists visible on app_public.rooms;
create policy visible on app_public.rooms for select using (is_public);
comment on table app_public.rooms is '@omit delete';
