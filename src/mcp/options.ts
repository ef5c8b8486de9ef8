import type { Extension } from '../core/model/extension.js';
import type { ValuesOf } from '../core/settings/read.js';
import {
  boolean,
  convert,
  either,
  list,
  object,
  optional,
  scalar,
  text,
} from '../core/settings/types.js';
import { endpoint } from '../endpoints/options.js';

export interface McpOptions {
  /**
   * Offers each operation that has `x-mcp` as a tool of the Model Context Protocol: `true`, a path,
   * or options. Needs `@modelcontextprotocol/server`. Default `false`.
   *
   * @example
   * await createApi({ spec, handlers, mcp: { origins: ['https://chat.example'] } });
   */
  mcp?:
    | boolean
    | string
    | {
        /** Default `'/mcp'`. */
        path?: string | undefined;
        /** The web pages that may call the tools. A client outside a browser needs no entry. */
        origins?: readonly string[] | undefined;
      }
    | undefined;
}

const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^\s/?#*@]+$/i;

const origin = scalar('an origin such as "https://chat.example"', { type: 'string' }, (value) =>
  typeof value === 'string' && ORIGIN.test(value) ? value.toLowerCase() : undefined,
);

export const mcpOptions = {
  mcp: optional(
    endpoint('/mcp', {
      origins: optional(list(origin), 'The web pages that may call the tools.', []),
    }),
    'Offers the operations that have x-mcp as MCP tools: true, a path, or options.',
    false,
  ),
};

export type McpSettings = Exclude<ValuesOf<typeof mcpOptions>['mcp'], false>;

const mark = object({
  name: optional(text, "The tool's name, in place of the operationId."),
  description: optional(text, 'What a model is told, in place of the summary and description.'),
});

export const mcpExtension: Extension<{
  name?: string | undefined;
  description?: string | undefined;
}> = {
  name: 'x-mcp',
  on: 'operation',
  description: 'Offers the operation as an MCP tool, if the option mcp is on.',
  type: either(
    mark,
    convert(boolean, () => ({})),
  ),
};
