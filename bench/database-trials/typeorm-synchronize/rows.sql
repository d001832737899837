create extension "uuid-ossp";
create table member (id uuid primary key default uuid_generate_v4(), email text not null);
insert into member values ('7b1c2f0e-5a55-4c0e-9d11-3f6f0c1d2e3a', 'ann@example.com');
