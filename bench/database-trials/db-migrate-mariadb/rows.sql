insert into customers (name, fax) values ('Ann', '555-0100'), ('Bo', null);
