import { type EventOptions, eventOptions } from './binding/events.js';
import { bindingExtensions } from './binding/extensions.js';
import { type BindingOptions, bindingOptions } from './binding/options.js';
import type { Extension } from './core/model/extension.js';
import type { Faults } from './core/settings/faults.js';
import type { ValuesOf } from './core/settings/read.js';
import { OPTIONS } from './core/settings/source-location.js';
import { object } from './core/settings/types.js';
import { type EndpointOptions, endpointOptions } from './endpoints/options.js';
import { type ExpressOptions, expressOptions } from './express/options.js';
import { type McpOptions, mcpExtension, mcpOptions } from './mcp/options.js';
import { type ObservabilityOptions, observabilityOptions } from './observability/options.js';
import { type PipelineOptions, pipelineOptions } from './pipeline/options.js';
import { policyExtensions } from './policies/extensions.js';
import { type PolicyOptions, policyOptions } from './policies/options.js';
import { type SecurityOptions, securityOptions } from './security/options.js';
import { type ServerOptions, serverOptions } from './server/options.js';
import { internalExtension } from './spec/internal.js';
import { type SpecOptions, specOptions } from './spec/options.js';
import { type StoreOptions, storeOptions } from './stores/options.js';
import { validationExtensions } from './validation/extensions.js';
import { type ValidationOptions, validationOptions } from './validation/options.js';

/**
 * The options of `createApi`. Only `spec` is required.
 *
 * @example
 * const options: ApiOptions = { spec: 'openapi.yaml', handlers, validation: { mask: true } };
 */
export interface ApiOptions
  extends SpecOptions<Omit<NonNullable<ValidationOptions['validation']>, 'engine' | 'options'>>,
    BindingOptions,
    EventOptions,
    SecurityOptions,
    ValidationOptions,
    PolicyOptions,
    StoreOptions,
    ExpressOptions,
    PipelineOptions,
    EndpointOptions,
    McpOptions,
    ObservabilityOptions,
    ServerOptions {}

export const apiOptions = {
  ...specOptions,
  ...bindingOptions,
  ...eventOptions,
  ...securityOptions,
  ...validationOptions,
  ...policyOptions,
  ...storeOptions,
  ...expressOptions,
  ...pipelineOptions,
  ...endpointOptions,
  ...mcpOptions,
  ...observabilityOptions,
  ...serverOptions,
};

/** Every `x-` field that specwire gives a meaning to. */
export const extensions: readonly Extension<unknown>[] = [
  ...policyExtensions,
  ...validationExtensions,
  ...bindingExtensions,
  internalExtension,
  mcpExtension,
];

/** The policies' names without their `x-`, which are often taken for options. */
export const POLICY_NAMES = policyExtensions.map(({ name }) => name.slice(2));

export function redirectPolicy(key: string): string | undefined {
  const lettersOf = (name: string) => name.toLowerCase().replace(/^x[-_]|[-_]|s$/g, '');
  const name = POLICY_NAMES.find((known) => lettersOf(known) === lettersOf(key));
  return (
    name &&
    `Set x-${name} in the document, or without editing it: operations: { '*': { 'x-${name}': … } }. ` +
      'An operationId in place of * sets it for one operation.'
  );
}

/** The options, checked and with their defaults. */
export type Settings = ValuesOf<typeof apiOptions>;

export function readOptions(options: unknown, faults: Faults): Settings {
  const context = { faults, code: 'invalid_option', where: OPTIONS, name: '' } as const;
  const settings = object(apiOptions, redirectPolicy).read(options, context);
  faults.throwIfAny();
  return settings;
}
