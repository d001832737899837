create table accounts (id int generated always as identity primary key, name text, cents bigint not null);
