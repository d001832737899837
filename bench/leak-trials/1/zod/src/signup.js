import { z } from 'zod';

const signup = z.object({ email: z.email(), age: z.number().min(18) });

export const useErrorCodes = () => z.config({ customError: (issue) => `error.${issue.code}` });
export const problems = (form) => signup.safeParse(form).error?.issues.map(({ message }) => message) ?? [];
