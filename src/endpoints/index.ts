import type { Runtime } from '../core/http/runtime.js';
import type { Endpoint, RunMiddleware } from '../core/http/stage.js';
import type { Operation } from '../core/model/operation.js';
import { OPTIONS, type SourceLocation } from '../core/settings/source-location.js';
import type { JsonObject } from '../core/values.js';
import type { StoreSettings } from '../stores/options.js';
import { docsEndpoint } from './docs/index.js';
import type { EndpointGuard } from './endpoint-guard.js';
import { metricsEndpoints } from './metrics.js';
import { monitorEndpoints } from './monitor/index.js';
import type { EndpointSettings, SettingsOf } from './options.js';

interface Parts {
  servedDocument(): JsonObject;
  /** The operations that have an HTTP route. */
  routed: readonly Operation[];
  security: {
    guard(scheme: string, scopes: readonly string[], where: SourceLocation): EndpointGuard;
  };
  runMiddleware: RunMiddleware;
}

export async function createEndpoints(
  runtime: Runtime,
  settings: EndpointSettings & StoreSettings & { trustProxy?: unknown },
  { servedDocument, routed, security, runMiddleware }: Parts,
): Promise<Endpoint[]> {
  const { docs, monitor, metrics, trustProxy } = settings;
  const guardOf = (option: string, wanted: SettingsOf<'metrics'>['security']) =>
    wanted
      ? security.guard(wanted.scheme, wanted.scopes, OPTIONS.at(option).at('security'))
      : undefined;

  const endpoints: Endpoint[] = [];
  const monitorGuard = monitor ? guardOf('monitor', monitor.security) : undefined;
  if (monitor)
    endpoints.push(...(await monitorEndpoints(runtime, monitor, monitorGuard, settings)));
  if (metrics) {
    // The metrics tell what the monitor hides.
    const guard =
      metrics.security === undefined ? monitorGuard : guardOf('metrics', metrics.security);
    const namesInternal = guard !== undefined || metrics.security === false;
    endpoints.push(...(await metricsEndpoints(runtime, metrics.path, guard, namesInternal)));
  }
  const served = { read: servedDocument, routed };
  if (docs) endpoints.push(docsEndpoint(runtime, docs, served, Boolean(trustProxy), runMiddleware));

  for (const { option, path } of endpoints) {
    const first = endpoints.find((other) => other.path === path);
    if (first?.option === option) continue;
    const message = `${option} and ${first?.option} are both at ${path}. Move one.`;
    runtime.faults.error('invalid_option', message, OPTIONS.at(option));
  }
  return endpoints;
}
