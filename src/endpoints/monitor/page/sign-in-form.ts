import type { SecurityScheme } from '../../../core/model/operation.js';
import { html } from '../../html.js';

/**
 * A browser cannot be told to send a key or a token, so the page asks for one and its script sends
 * it. The fields have no names, which keeps them out of the URL should the script not run.
 */
export function signInForm(scheme: SecurityScheme | undefined) {
  const field = scheme && credentialFieldOf(scheme);
  if (!field) return html`<p class="empty">Sign in to see more than the status.</p>`;
  return html`<form id="sign-in" data-in="${field.in}" data-key="${field.key}" data-prefix="${field.prefix}">
<h2>Sign in to see more than the status</h2>
${field.label === 'Password' && html`<label>User name <input id="user" autocomplete="username"></label>`}
<label>${field.label} <input id="secret" type="password" autocomplete="current-password" required></label>
<button>Sign in</button>
<p id="refused" class="bad" role="alert" hidden>That was not accepted.</p>
</form>`;
}

/** What to ask for, and how to send it. The browser sends a cookie or a certificate by itself. */
function credentialFieldOf(scheme: SecurityScheme) {
  if (scheme.type === 'mutualTLS') return undefined;
  if (scheme.type === 'apiKey') {
    if (scheme.in === 'cookie') return undefined;
    return { label: 'API key', in: scheme.in, key: scheme.key, prefix: '' };
  }
  const name = scheme.type === 'http' ? scheme.scheme : 'bearer';
  const prefix = `${name.charAt(0).toUpperCase()}${name.slice(1)} `;
  const label = name === 'basic' ? 'Password' : 'Token';
  return { label, in: 'header', key: 'Authorization', prefix };
}
