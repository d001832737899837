const axios = require('axios');

exports.authenticate = (token) =>
  axios.interceptors.request.use((config) => {
    config.headers.Authorization = `Bearer ${token}`;
    return config;
  });
exports.get = async (path, options) => (await axios.get(path, options)).data;
