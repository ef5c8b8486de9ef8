import { type HttpError, invalidRequest } from '../core/http/http-error.js';
import { type DeclaredResponse, type Operation, responseFor } from '../core/model/operation.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import type { Preferences } from './prefer.js';

export interface ChosenResponse {
  readonly status: number;
  readonly response: DeclaredResponse | undefined;
}

/** The response that a client prefers, else the first successful one. */
export function chooseResponse(
  operation: Operation,
  { code, example }: Preferences,
): ChosenResponse {
  const choices = code === undefined ? choicesOf(operation) : [choiceFor(operation, code)];
  if (example === undefined) return choices[0] ?? { status: 200, response: undefined };
  const found = choices.find((choice) => exampleNames(choice).includes(example));
  if (found) return found;
  const names = [...new Set(choices.flatMap(exampleNames))];
  const advice = names.length > 0 ? `Choose from: ${names.join(', ')}.` : 'It has none.';
  throw refusal(`names no example of this response.${didYouMean(example, names, advice)}`);
}

/** Successes first. `default` stands for a success only where there is no other. */
function choicesOf({ responses }: Operation): ChosenResponse[] {
  const choices = [...responses].flatMap(([key, response]) => {
    if (key.startsWith('1')) return [];
    const hundreds = key === 'default' ? [200, 500, 400] : [Number(key[0]) * 100];
    const isFree = (status: number) =>
      !responses.has(String(status)) && (key !== 'default' || !hasClass(responses, status));
    const range = hundreds.flatMap((first) => Array.from({ length: 100 }, (_, n) => first + n));
    const status = Number(key) || range.find(isFree);
    return status ? [{ status, response }] : [];
  });
  return choices.sort((a, b) => a.status - b.status);
}

function hasClass(responses: Operation['responses'], status: number): boolean {
  if (status >= 300) return responses.has(`${String(status)[0]}XX`);
  return [...responses.keys()].some((key) => /^(2|30[1-378])/.test(key));
}

function choiceFor(operation: Operation, code: string): ChosenResponse {
  const status = Number(code);
  const response = /^[2-5]\d\d$/.test(code) ? responseFor(operation, status) : undefined;
  if (response) return { status, response };
  const declared = [...operation.responses.keys()].join(', ');
  throw refusal(`asks for code ${quote(code.slice(0, 20))}, but the responses are: ${declared}`);
}

function exampleNames({ response }: ChosenResponse): string[] {
  return response?.content.flatMap((media) => [...media.examples.keys()]) ?? [];
}

function refusal(message: string): HttpError {
  return invalidRequest([{ in: 'header', path: '/prefer', code: 'enum', message }]);
}
