exports.up = (pgm) => pgm.createTable('lists', { id: 'id', name: 'text' });
