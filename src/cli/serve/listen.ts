import type { Server } from 'node:http';
import type { Booted } from '../boot.js';
import { isSystemError } from '../fault-report.js';
import { UserError } from '../user-error.js';

/** Listens where the settings say, and puts a refusal in one line. */
export async function listen({ api, settings }: Booted): Promise<Server> {
  try {
    return await api.listen();
  } catch (error) {
    await api.close();
    if (!isSystemError(error)) throw error;
    throw new UserError(adviceFor(error, settings.port, settings.host));
  }
}

function adviceFor({ code, message }: NodeJS.ErrnoException, port: number, host?: string): string {
  switch (code) {
    case 'EADDRINUSE':
      return `Port ${port} is already in use. Stop what is using it, or choose another with --port.`;
    case 'EACCES':
      return `This user may not listen on port ${port}. Choose another with --port.`;
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return `${host} is not an address of this machine. Choose another with --host.`;
    default:
      return `Cannot listen on port ${port}: ${message}`;
  }
}
