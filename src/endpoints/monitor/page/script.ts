import { DEFAULT_QUERY } from '../page-query.js';

/** The server draws everything. This asks for the page again, and swaps the `data-live` parts. */
export const SCRIPT = `
const PAGE_PARAMETERS = ${JSON.stringify(Object.keys(DEFAULT_QUERY))};
const REFRESH_EVERY = 5000;
const PATIENCE = 10000;
const byId = (id) => document.getElementById(id);
// The credential lives only here, so it is gone when the page is.
let credential, request, timer;
let isPaused = false;

function refresh() {
  clearTimeout(timer);
  request?.abort();
  const url = new URL(location.href);
  if (credential?.in === 'query') url.searchParams.set(credential.key, credential.value);
  // Unlike fetch with DOMParser, this parses HTML under a policy that requires Trusted Types.
  request = new XMLHttpRequest();
  request.open('GET', url);
  request.responseType = 'document';
  request.timeout = PATIENCE;
  request.setRequestHeader('Accept', 'text/html');
  try {
    if (credential?.in === 'header') request.setRequestHeader(credential.key, credential.value);
  } catch {
    // No header can hold this text, so the request goes without and is refused.
  }
  request.onload = request.onerror = request.ontimeout = () => {
    // A 503 of ours is still the page. A proxy's error page is not.
    const isPage = Boolean(request.response?.getElementById('updated'));
    byId('lost').hidden = isPage;
    if (isPage) show(request.response);
    else document.title = document.title.replace(/: [A-Z]+$/, ': no answer');
    timer = setTimeout(refreshIfWatched, REFRESH_EVERY);
  };
  request.send();
}

function refreshIfWatched() {
  if (!isPaused && !document.hidden) refresh();
}

function show(page) {
  const focused = document.activeElement?.getAttribute('href');
  const [main, newMain] = [document, page].map((root) => root.querySelector('main'));
  document.title = page.title;
  if (main.id !== newMain.id) main.replaceWith(newMain);
  for (const part of page.querySelectorAll('[data-live]')) {
    const old = byId(part.id);
    if (old && !old.isEqualNode(part)) old.replaceWith(part);
  }
  if (focused) [...document.links].find((link) => link.getAttribute('href') === focused)?.focus({ preventScroll: true });
  if (!credential || credential.hasWorked) return;
  credential.hasWorked = newMain.id === 'figures';
  if (credential.hasWorked) return;
  // Sending a wrong password again and again could lock the account.
  credential = undefined;
  byId('refused').hidden = false;
}

// Other parameters stay, since one may be an API key.
function go(query, method) {
  const url = new URL(location.href);
  for (const name of PAGE_PARAMETERS) {
    if (query.get(name)) url.searchParams.set(name, query.get(name));
    else url.searchParams.delete(name);
  }
  history[method](null, '', url);
  refresh();
}

addEventListener('click', (event) => {
  const link = event.target.closest('main a');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go(new URLSearchParams(link.search), 'pushState');
  if (link.closest('tbody')) byId('overview').scrollIntoView({ block: 'nearest' });
  if (link.closest('.pages')) byId('search').scrollIntoView({ block: 'nearest' });
});

addEventListener('input', ({ target }) => {
  if (target.name !== 'filter') return;
  const query = new URLSearchParams(location.search);
  query.set('filter', target.value);
  query.delete('page');
  clearTimeout(timer);
  request?.abort();
  timer = setTimeout(go, 200, query, 'replaceState');
});

addEventListener('submit', (event) => {
  event.preventDefault();
  if (event.target.id !== 'sign-in') return;
  const { dataset } = event.target;
  let secret = byId('secret').value;
  if (byId('user')) {
    secret = btoa(String.fromCharCode(...new TextEncoder().encode(byId('user').value + ':' + secret)));
  }
  credential = { ...dataset, value: dataset.prefix + secret.trim() };
  byId('refused').hidden = true;
  refresh();
});

addEventListener('popstate', () => {
  const input = document.querySelector('#search input');
  if (input) input.value = new URLSearchParams(location.search).get('filter') ?? '';
  refresh();
});

document.addEventListener('visibilitychange', refreshIfWatched);
byId('pause').hidden = false;
byId('pause').addEventListener('click', ({ target }) => {
  isPaused = !isPaused;
  target.textContent = isPaused ? 'Resume' : 'Pause';
  refreshIfWatched();
});
timer = setTimeout(refreshIfWatched, REFRESH_EVERY);
`;
