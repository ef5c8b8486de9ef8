import type { Fields, SettingType, ValuesOf } from '../core/settings/read.js';
import {
  anyObject,
  boolean,
  callback,
  convert,
  either,
  list,
  map,
  object,
  optional,
  required,
  scalar,
  text,
  timeout,
} from '../core/settings/types.js';
import type { Duration } from '../core/settings/units.js';

/**
 * Tries something that the API depends on. It fails by throwing, by returning `false`, or by
 * taking too long, which aborts `signal`.
 *
 * @example
 * const database: HealthCheck = () => pool.query('select 1');
 */
export type HealthCheck = (context: { readonly signal: AbortSignal }) => unknown;

/** The name of one of the document's security schemes, alone or with scopes. */
type EndpointSecurity = string | { scheme: string; scopes?: readonly string[] | undefined };

export interface DocsOptions {
  /** Default `'/api-docs'`. */
  path?: string | undefined;
  /** The page's title. Defaults to the API's name. */
  title?: string | undefined;
  customCss?: string | undefined;
  /** Swagger UI's own settings, as plain data. `oauth` goes to its `initOAuth`. */
  swaggerOptions?: Readonly<Record<string, unknown>> | undefined;
}

export interface MonitorOptions {
  /** Default `'/monitor'`. */
  path?: string | undefined;
  /** By name. A failed check means `DOWN`, or `DEGRADED` under `critical: false`. */
  checks?:
    | Readonly<
        Record<string, HealthCheck | { check: HealthCheck; timeout?: Duration; critical?: boolean }>
      >
    | undefined;
  /** The time limit of a check that has none of its own. Default `'2s'`. */
  timeout?: Duration | undefined;
  /** Adds an estimate of the CO2eq of the bytes served. Default `false`. */
  co2?: boolean | undefined;
  /** Callers that this scheme does not let in see only the status. */
  security?: EndpointSecurity | undefined;
}

export interface MetricsOptions {
  /** Default `'/metrics'`. */
  path?: string | undefined;
  /** Defaults to the monitor's. `false` leaves the metrics open. */
  security?: EndpointSecurity | false | undefined;
}

export interface EndpointOptions {
  /** Swagger UI and the document: a path, options, or `false`. Default `'/api-docs'`. */
  docs?: string | boolean | DocsOptions | undefined;
  /** Health and figures: a path, options, or `false`. Default `'/monitor'`. */
  monitor?: string | boolean | MonitorOptions | undefined;
  /** Prometheus metrics: `true`, a path, or options. Needs `prom-client`. Default `false`. */
  metrics?: string | boolean | MetricsOptions | undefined;
}

const PATH = /^\/$|^(\/(?!\.\.?(\/|$))[\w.~@:+=,!$-]+)+\/?$/;

const path = scalar('a plain path such as "/status"', { type: 'string', pattern: '^/' }, (value) =>
  typeof value === 'string' && PATH.test(value) ? value.replace(/(.)\/$/, '$1') : undefined,
);

/** Options, or just their path, or a switch. Read as the options, or as `false`. */
export function endpoint<F extends Fields>(defaultPath: string, fields: F) {
  const options = object({ path: optional(path, 'Where it is served.', defaultPath), ...fields });
  return either(
    options,
    convert(path, (value, context) => options.read({ path: value }, context)),
    convert(boolean, (isOn, context) => isOn && options.read({}, context)),
  );
}

const security: SettingType<{ scheme: string; scopes: string[] }> = either(
  convert(text, (scheme) => ({ scheme, scopes: [] })),
  object({
    scheme: required(text, 'The name of a security scheme.'),
    scopes: optional(list(text), 'The scopes that a caller needs.', []),
  }),
);

const checkOptions = object({
  check: callback<HealthCheck>(),
  timeout: optional(timeout, 'How long the check may take.'),
  critical: optional(boolean, 'Whether a failure means DOWN rather than DEGRADED.', true),
});

const check = either(
  checkOptions,
  convert(callback<HealthCheck>(), (check, context) => checkOptions.read({ check }, context)),
);

const off = scalar('false', { const: false }, (value) => (value === false ? value : undefined));

export const endpointOptions = {
  docs: optional(
    endpoint('/api-docs', {
      title: optional(text, "The page's title."),
      customCss: optional(text, 'Styles to add to the page.', ''),
      swaggerOptions: optional(anyObject, "Swagger UI's own settings.", {}),
    }),
    'Swagger UI and the document: a path, options, or false.',
    '/api-docs',
  ),
  monitor: optional(
    endpoint('/monitor', {
      checks: optional({ ...map(check), jsonSchema: undefined }, 'Health checks by name.', {}),
      timeout: optional(timeout, 'How long a health check may take.', '2s'),
      co2: optional(boolean, 'Estimate the CO2eq of the bytes served.', false),
      security: optional(security, 'The scheme that all but the status is hidden behind.'),
    }),
    'Health and figures: a path, options, or false.',
    '/monitor',
  ),
  metrics: optional(
    endpoint('/metrics', {
      security: optional(either(security, off), "A security scheme. Defaults to the monitor's."),
    }),
    'Prometheus metrics: true, a path, or options.',
    false,
  ),
};

export type EndpointSettings = ValuesOf<typeof endpointOptions>;

export type SettingsOf<Name extends keyof EndpointSettings> = Exclude<
  EndpointSettings[Name],
  false
>;
