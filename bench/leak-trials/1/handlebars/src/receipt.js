import Handlebars from 'handlebars';

Handlebars.registerHelper('price', (cents) => `$${(cents / 100).toFixed(2)}`);
Handlebars.registerPartial('footer', 'Thank you!');

export const receipt = Handlebars.compile('{{item}}: {{price cents}} {{> footer}}');
