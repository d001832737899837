insert into stock values ('tea', 3), ('mug', 12);
