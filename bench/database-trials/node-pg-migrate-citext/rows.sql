insert into lists (name) values ('Weekly'), ('Offers');
