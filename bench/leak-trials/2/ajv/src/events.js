import Ajv from 'ajv';

const ajv = new Ajv();

export const register = (type, required) => ajv.addSchema({ type: 'object', required }, type);
export const accepts = (type, event) => Boolean(ajv.getSchema(type)?.(event));
