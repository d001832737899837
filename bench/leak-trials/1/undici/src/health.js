import { request } from 'undici';

export const healthUrl = (origin) => new URL('/health', origin).href;

export async function isHealthy(origin) {
  const { statusCode, body } = await request(healthUrl(origin), { reset: true });
  await body.dump();
  return statusCode === 200;
}
