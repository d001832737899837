create view open_polls as select * from polls where state = 'open';
