export { apiKeys } from './api-keys.js';
export { basic } from './basic.js';
export { type JwtOptions, jwt } from './tokens/jwt.js';
export { type OidcOptions, oidc } from './tokens/oidc.js';
