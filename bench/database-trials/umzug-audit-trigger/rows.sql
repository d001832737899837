insert into accounts (name, cents) values ('Ann', 1000), ('Bo', 250);
