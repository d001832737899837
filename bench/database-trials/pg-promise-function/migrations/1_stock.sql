create domain quantity as int check (value >= 0);
create table stock (sku text primary key, on_hand quantity);
create view sold_out as select sku from stock where on_hand = 0;
