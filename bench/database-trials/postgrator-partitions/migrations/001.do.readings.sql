create table readings (day date not null, celsius real, span tstzrange) partition by range (day);
