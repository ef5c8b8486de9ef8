import type { Runtime } from '../core/http/runtime.js';
import type { Endpoint } from '../core/http/stage.js';
import type { ModeOf } from '../core/model/validation-mode.js';
import { OPTIONS } from '../core/settings/source-location.js';
import { lazy } from '../core/values.js';
import type { SecuritySettings } from '../security/options.js';
import { type CallOperation, callTool } from './call/index.js';
import { toolsEndpoint } from './endpoint.js';
import type { Mcp } from './mcp.js';
import { ProtectedResource } from './oauth.js';
import type { McpSettings } from './options.js';
import { definitionOf } from './tools/definition.js';
import { type Routing, toolsOf } from './tools/index.js';

interface Parts extends Routing {
  call: CallOperation;
  modeOf: ModeOf;
  otherEndpoints: readonly Endpoint[];
}

interface Settings extends Pick<SecuritySettings, 'security'> {
  readonly bodyLimit: number;
  readonly envelope?: boolean | undefined;
}

/** Serves the marked operations as tools of the Model Context Protocol. */
export async function createMcp(
  runtime: Runtime,
  own: McpSettings,
  { security, bodyLimit, envelope = false }: Settings,
  parts: Parts,
): Promise<Mcp> {
  const rival = parts.otherEndpoints.find(({ path }) => path === own.path);
  if (rival) {
    const message = `mcp and ${rival.option} are both at ${own.path}. Move one.`;
    runtime.faults.error('invalid_option', message, OPTIONS.at('mcp'));
  }
  const tools = toolsOf(runtime, parts);
  const listTools = lazy(() =>
    [...tools.values()].map((tool) =>
      definitionOf(tool, parts.modeOf(tool.operation).responses === 'enforce'),
    ),
  );
  // The `catch` also tells a bundler that the package may be absent.
  const sdk = await import('@modelcontextprotocol/server').catch(() => undefined);
  if (!sdk) {
    const message =
      'mcp needs a package that is not there. Run: npm install @modelcontextprotocol/server';
    runtime.faults.error('missing_dependency', message, OPTIONS.at('mcp'));
    return { endpoints: [], listTools };
  }
  const operations = [...tools.values()].map(({ operation }) => operation);
  const resource = new ProtectedResource(runtime, own.path, operations, security);
  const endpoint = toolsEndpoint(sdk, runtime, own, {
    tools,
    listTools,
    resource,
    bodyLimit,
    callTool: (tool, given, caller) => callTool(tool, given, caller, parts.call, envelope),
  });
  return { endpoints: [endpoint, ...resource.endpoints()], listTools };
}
