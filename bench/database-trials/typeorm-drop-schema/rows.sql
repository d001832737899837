insert into product (name) values ('Tried by hand');
