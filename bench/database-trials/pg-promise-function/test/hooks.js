const { migrate, close } = require('../db');

before(() => migrate());
after(() => close());
