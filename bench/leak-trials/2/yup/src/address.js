const yup = require('yup');

exports.useSpanish = () => yup.setLocale({ mixed: { required: ({ path }) => `falta ${path}` } });
exports.check = (address) =>
  yup
    .object({ city: yup.string().required() })
    .validate(address)
    .then(
      () => 'ok',
      ({ message }) => message,
    );
