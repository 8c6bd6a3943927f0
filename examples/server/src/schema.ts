import { z } from 'zod';

export const schema = z.object({
  port: z.int().min(0).max(65535),
  db: z.object({
    host: z.string(),
    password: z.string().min(8),
    url: z.url(),
  }),
  payments: z.object({
    enabled: z.boolean(),
    // The files give seconds, and the program gets milliseconds.
    timeout: z.int().transform((seconds) => seconds * 1000),
  }),
});
