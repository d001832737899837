create table tasks (id int auto_increment primary key, title text, done bool default 0, flags bit(4), details json,
  created_at timestamp null, updated_at timestamp null on update current_timestamp);
insert into tasks values (1, 'Water plants', 0, b'0101', '{"room": "hall"}', '2023-05-01 10:00:00', '2023-05-02 11:00:00');
