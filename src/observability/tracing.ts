import type { Span } from '@opentelemetry/api';
import type { Exchange } from '../core/http/exchange.js';
import type { Runtime } from '../core/http/runtime.js';
import type { StageBuilder } from '../core/http/stage.js';
import { OPTIONS } from '../core/settings/source-location.js';
import { isError } from '../core/values.js';
import { outcomeOf } from './outcome.js';
import { reportRoute, routeOf } from './server-span.js';

/** A span around each operation, which is the active one in verifiers, rules and handlers. */
export async function createTracing({ faults, observers }: Runtime): Promise<StageBuilder> {
  // The `catch` also tells a bundler that the package may be absent.
  const otel = await import('@opentelemetry/api').catch(() => undefined);
  if (!otel) {
    const message =
      'tracing needs a package that is not there. Run: npm install @opentelemetry/api';
    faults.error('missing_dependency', message, OPTIONS.at('tracing'));
    return () => undefined;
  }
  const { context, propagation, trace, SpanKind, SpanStatusCode } = otel;
  const spans = new WeakMap<Exchange, Span>();

  observers.push((exchange) => {
    const span = spans.get(exchange);
    if (!span) return;
    const { status, code } = outcomeOf(exchange);
    span.setAttribute('http.response.status_code', status);
    if (status >= 500 || (code === 'internal_error' && status < 400)) {
      span.setAttribute('error.type', code ?? String(status));
      span.setStatus({ code: SpanStatusCode.ERROR });
      if (isError(exchange.error)) span.recordException(exchange.error);
    }
    span.end();
  });

  return (operation) => (exchange, next) => {
    const { req } = exchange;
    const mount = req.baseUrl ?? '';
    const route = routeOf(operation, exchange);
    reportRoute(exchange, route);
    const active = context.active();
    // HTTP instrumentation, where it is on, has already made the server's span.
    const isNested = trace.getSpan(active)?.isRecording() === true;
    const parent = isNested ? active : propagation.extract(active, req.headers);
    const attributes = {
      'http.request.method': req.method,
      'http.route': route,
      'url.path': mount + exchange.path,
      'url.scheme': req.protocol,
      'specwire.request_id': exchange.requestId,
    };
    const kind = isNested ? SpanKind.INTERNAL : SpanKind.SERVER;
    const span = trace.getTracer('specwire').startSpan(operation.id, { kind, attributes }, parent);
    spans.set(exchange, span);
    return context.with(trace.setSpan(parent, span), next, undefined, exchange);
  };
}
