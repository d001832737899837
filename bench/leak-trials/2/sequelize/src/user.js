const { DataTypes, Sequelize } = require('sequelize');

// Validation needs no connection, and so no driver.
const sequelize = new Sequelize({ dialect: 'mysql', dialectModule: {} });

exports.User = sequelize.define('User', { email: { type: DataTypes.STRING, validate: { isEmail: true } } });
exports.restrictTo = (domain) =>
  exports.User.addHook('beforeValidate', ({ email }) => {
    if (!email.endsWith(`@${domain}`)) throw new Error('foreign address');
  });
