/** A reply's JSON inside `{ status, code, result }`, or `{ status, code, error }` from 400 up. */
export function wrapJson(json: string, status: number): string {
  return status < 400
    ? `{"status":"ok","code":${status},"result":${json}}`
    : `{"status":"error","code":${status},"error":${json}}`;
}
