create table polls (id int auto_increment primary key, question text, state enum('open', 'closed'), total int default 0);
