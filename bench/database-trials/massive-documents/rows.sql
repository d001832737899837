create table scratch (id int primary key, note text);
insert into scratch values (1, 'ask Ann about the import'), (2, null);
