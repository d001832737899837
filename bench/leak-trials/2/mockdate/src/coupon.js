exports.isValid = ({ until }) => new Date() <= new Date(until);
exports.discounted = (cents, { percent }) => cents - (cents * percent) / 100;
